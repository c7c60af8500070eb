/* The stages of a mesh between reading and writing. */
#ifndef VF_PIPELINE_MESHING_H
#define VF_PIPELINE_MESHING_H

#include "core/pipeline/mesh_figures.h"
#include "core/pipeline/pipeline.h"
#include "vorofit/mesh.h"

struct vorofit_mesh {
    vorofit_result *result; /* the source, all the sites and the verdict */
    vf_source rivers;
    vf_mesh cells;
    vf_mesh_figures figures;
};

/* Builds the graph, meshes it and verifies the mesh. `extras` may be NULL. NULL on failure. */
vorofit_mesh *vf_meshing_run(vf_run *run, const vorofit_shapes *zones, const vorofit_extras *extras,
                             const vf_settings *settings);

/* Fails the run because the option "size" is missing. */
bool vf_refuse_sizeless(vf_run *run);

#endif
