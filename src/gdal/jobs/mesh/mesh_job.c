#include "gdal/jobs/mesh/mesh_job.h"

#include "gdal/crs/crs.h"
#include "gdal/jobs/mesh/surfaces.h"
#include "gdal/jobs/outputs/kinds.h"

typedef struct job {
    vf_run *run;
    const vorofit_options *options;
    vf_mesh_inputs inputs;
    vf_surfaces surfaces;
    vf_settings settings;
    vf_outputs outputs;
    vf_output *layers;
    vorofit_mesh *mesh;
} job;

/* An option that would do nothing is more likely a mistake than a wish. */
static bool check_options(const job *j) {
    static const char *const needs[][2] = {{"colour-by", "plot"},
                                           {"river-size", "rivers"},
                                           {"point-size", "keep-points"},
                                           {"refine-size", "refine"}};
    for (size_t i = 0; i < sizeof needs / sizeof *needs; i++) {
        const char *given = vf_option_text(j->options, needs[i][0]);
        const char *usual = vorofit_option_find(needs[i][0])->default_value;
        if (given && !(usual && EQUAL(given, usual)) && !vf_option_is_set(j->options, needs[i][1]))
            vf_notice(j->run, "--%s has no effect without --%s", needs[i][0], needs[i][1]);
    }
    return vf_check_size(j->run, vf_option_is_set(j->options, "size"),
                         vf_option_is_set(j->options, "cells"));
}

static bool open_outputs(job *j, const char *destination) {
    vf_write_request request = vf_options_write_request(j->options, destination, "cells");
    return vf_outputs_spare(&j->outputs, &j->inputs.zones.origin) &&
           vf_surfaces_open(&j->outputs, &j->inputs.zones, &j->surfaces) &&
           (j->layers = vf_outputs_add_dataset(&j->outputs, request)) != NULL &&
           vf_mesh_plan_layers(&j->outputs, &j->inputs, j->layers);
}

static bool run_job(job *j, const char *destination, const vf_read_request *zones) {
    vf_input *input = &j->inputs.zones;
    double start = vf_now();
    vf_begin_stage(j->run, "read");
    if (!check_options(j) || !vf_mesh_inputs_read(j->run, zones, j->options, &j->inputs) ||
        !vf_side_inputs_settings(j->run, j->options, input, &j->inputs.side, &j->settings) ||
        !open_outputs(j, destination))
        return false;
    double reading = vf_now() - start;
    vf_following_spend(&j->settings);
    j->mesh = vf_meshing_run(j->run, &input->shapes, &j->inputs.side.extras, &j->settings);
    if (!j->mesh)
        return false;
    vf_following_repay(&j->mesh->result->settings, &j->mesh->result->source);
    j->mesh->unit = vf_crs_metres_per_unit(input->srs);
    if (!vf_surfaces_sample(j->run, &j->surfaces, j->mesh))
        return false;
    vf_product product = vf_product_of(j->run, j->options, input, j->mesh->result, reading);
    product.mesh = j->mesh;
    product.mesh_inputs = &j->inputs;
    return vf_mesh_write_layers(j->run, j->options, &j->inputs, &j->mesh->cells, j->layers) &&
           vf_outputs_commit(&j->outputs, &product);
}

void vf_job_mesh(vf_run *run, const char *destination, const vf_read_request *zones,
                 const vorofit_options *options, vorofit_mesh **mesh) {
    job j = {.run = run, .options = options, .outputs = {run, options, .job = VOROFIT_FOR_MESH}};
    bool done = destination && zones->path
                    ? run_job(&j, destination, zones)
                    : vf_fail(run, VOROFIT_ERROR_ARGUMENT,
                              "vorofit_mesh_layer needs a destination and the zones");
    if (mesh)
        *mesh = done ? j.mesh : NULL;
    if (!done || !mesh)
        vorofit_mesh_destroy(j.mesh);
    vf_outputs_close(&j.outputs);
    vf_mesh_inputs_free(&j.inputs);
    vf_surfaces_free(&j.surfaces);
}
