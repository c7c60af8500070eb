/* The fields that a finished mesh takes from rasters, as vorofit/rasters.h describes them. */
#ifndef VF_MESH_FIELDS_FIELDS_H
#define VF_MESH_FIELDS_FIELDS_H

#include "core/mesh/streams/streams.h"
#include "vorofit/rasters.h"

/* The sampler. Fills a value for each cell, or fails, naming a cell that has none. */
bool vf_sample_raster(vf_run *run, const vf_mesh *mesh, const vorofit_raster *raster,
                      vorofit_statistic statistic, double *value);

/* Refuses a name that is empty, or that a mesh's own fields may have. */
bool vf_check_sample_name(vf_run *run, const char *name);
bool vf_mesh_add_sample(vf_run *run, vf_mesh *mesh, const char *name, const vorofit_raster *raster,
                        vorofit_statistic statistic);

/* The zones and streams that a mesh was made from, and the metres in its unit, or 0. */
typedef struct vf_level_context {
    const vorofit_shapes *zones;
    vf_streams *streams;
    double unit;
} vf_level_context;

/* Refuses what is wrong with the levels on any mesh. */
bool vf_check_levels(vf_run *run, const vorofit_level *levels, size_t count, double unit);
bool vf_mesh_set_levels(vf_run *run, vf_mesh *mesh, vf_level_context context,
                        const vorofit_level *levels, size_t count);

#endif
