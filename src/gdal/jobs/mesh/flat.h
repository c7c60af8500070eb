/* A mesh's layers as flat ones, from a job's product or from a dataset. Plots and grids are made
 * from them, and so show whatever fields the layers have. */
#ifndef VF_GDAL_JOBS_MESH_FLAT_H
#define VF_GDAL_JOBS_MESH_FLAT_H

#include "gdal/jobs/outputs/kinds.h"
#include "plot/flat_layer.h"

/* Starts zeroed; free it after a failure too. */
typedef struct vf_flat_mesh {
    vf_flat_layer layers[VF_MESH_LAYERS];
    vf_origin origins[VF_MESH_LAYERS]; /* of a stored one; the others are chained to the cells' */
    OGRSpatialReferenceH srs;          /* likewise */
} vf_flat_mesh;

bool vf_flat_mesh_of(const vf_product *product, vf_flat_mesh *mesh);

/* Leaves the cells empty if the dataset holds no mesh. The options name a layer as for sites. */
bool vf_flat_mesh_read(vf_run *run, const char *path, const vorofit_options *options,
                       vf_flat_mesh *mesh);

void vf_flat_mesh_free(vf_flat_mesh *mesh);

/* The job `plot` for a stored mesh; in draw.c. `source` and `layer` may be NULL. */
bool vf_flat_mesh_plot(vf_run *run, const char *path, const vf_flat_mesh *mesh, const char *source,
                       const char *layer, const vorofit_options *options);

#endif
