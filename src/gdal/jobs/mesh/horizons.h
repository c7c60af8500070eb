/* Horizons: the top of a model, then the bottom of each of its layers. Each is a number,
 * or a raster that is sampled at the cells' sites. */
#ifndef VF_GDAL_JOBS_MESH_HORIZONS_H
#define VF_GDAL_JOBS_MESH_HORIZONS_H

#include "core/model/mesh.h"
#include "gdal/jobs/outputs/outputs.h"

typedef struct vf_horizon {
    double level;
    GDALDatasetH raster; /* NULL for a number */
    vf_origin origin;
} vf_horizon;

/* Starts zeroed; free it after a failure too. */
typedef struct vf_horizons {
    vf_horizon *at;
    size_t count;
} vf_horizons;

/* From the options "top" and "bottoms". The outputs then spare the rasters. */
bool vf_horizons_open(vf_outputs *outputs, vf_horizons *horizons);
void vf_horizons_free(vf_horizons *horizons);

/* Fills a height for each cell. `srs` is the mesh's, or NULL. */
bool vf_horizon_sample(vf_run *run, const vf_horizon *horizon, const vf_mesh *mesh,
                       OGRSpatialReferenceH srs, double *height);

#endif
