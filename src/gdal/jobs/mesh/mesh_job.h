/* The job `mesh`, from a layer of zones to a mesh's layers and side files, and its parts. */
#ifndef VF_GDAL_JOBS_MESH_MESH_JOB_H
#define VF_GDAL_JOBS_MESH_MESH_JOB_H

#include "core/pipeline/meshing.h"
#include "gdal/jobs/outputs/outputs.h"
#include "gdal/jobs/side_inputs.h"

/* It runs inside a vf_call, as those of jobs.h do. `mesh` may be NULL. */
void vf_job_mesh(vf_run *run, const char *destination, const vf_read_request *zones,
                 const vorofit_options *options, vorofit_mesh **mesh);

/* All the layers that a mesh is made from. Starts zeroed; free it after a failure too. */
typedef struct vf_mesh_inputs {
    vf_input zones;
    vf_side_inputs side; /* its extras have the sizes too */
    double *sizes[VF_MESH_INPUTS];
    VF_LIST(vorofit_overlay) overlays; /* these own their sizes */
    VF_LIST(vorofit_refinement) refinements;
} vf_mesh_inputs;

bool vf_mesh_inputs_read(vf_run *run, const vf_read_request *zones, const vorofit_options *options,
                         vf_mesh_inputs *inputs);
void vf_mesh_inputs_free(vf_mesh_inputs *inputs);

/* Before the long work: declares the layers, checks the set of outputs, and gives notice of what
 * the destination would not keep. */
bool vf_mesh_plan_layers(vf_outputs *outputs, const vf_mesh_inputs *inputs, vf_output *output);

/* Writes every layer, even an empty one, so that none of an earlier mesh stays beside new cells. */
bool vf_mesh_write_layers(vf_run *run, const vorofit_options *options, const vf_mesh_inputs *inputs,
                          const vf_mesh *mesh, vf_output *output);

#endif
