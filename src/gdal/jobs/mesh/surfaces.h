/* What --top, --bottoms and --sample name: opened before a mesh is made, so that a mistake costs no
 * time, and sampled after. */
#ifndef VF_GDAL_JOBS_MESH_SURFACES_H
#define VF_GDAL_JOBS_MESH_SURFACES_H

#include "core/pipeline/meshing.h"
#include "gdal/jobs/mesh/raster.h"
#include "gdal/jobs/outputs/outputs.h"

typedef struct vf_sample_request {
    char *name;
    const vorofit_raster *raster;
    vorofit_statistic statistic;
} vf_sample_request;

/* Starts zeroed; free it after a failure too. */
typedef struct vf_surfaces {
    VF_LIST(vorofit_level) levels;
    VF_LIST(vf_sample_request) samples;
    VF_LIST(vf_raster *) rasters; /* those that the two lists point to */
} vf_surfaces;

/* The outputs then spare the rasters. */
bool vf_surfaces_open(vf_outputs *outputs, const vf_input *zones, vf_surfaces *surfaces);
bool vf_surfaces_sample(vf_run *run, const vf_surfaces *surfaces, vorofit_mesh *mesh);
void vf_surfaces_free(vf_surfaces *surfaces);

#endif
