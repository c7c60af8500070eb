#include "gdal/jobs/mesh/mesh_job.h"

#include "gdal/jobs/mesh/disv.h"
#include "gdal/jobs/report_file.h"

typedef struct job {
    vf_run *run;
    const vorofit_options *options;
    vf_mesh_inputs inputs;
    vf_horizons horizons;
    vf_settings settings;
    vf_output *output;
    vf_picture picture;
    vf_text_file *disv, *report;
    vorofit_mesh *mesh;
} job;

/* An option that would do nothing is more likely a mistake than a wish. */
static bool check_options(const job *j) {
    static const char *const needs[][2] = {{"top", "disv"},
                                           {"bottoms", "disv"},
                                           {"colour-by", "plot"},
                                           {"river-size", "rivers"},
                                           {"point-size", "keep-points"}};
    for (size_t i = 0; i < sizeof needs / sizeof *needs; i++) {
        const char *given = vf_option_text(j->options, needs[i][0]);
        const char *usual = vorofit_option_find(needs[i][0])->default_value;
        if (given && !(usual && EQUAL(given, usual)) && !vf_option_is_set(j->options, needs[i][1]))
            vf_notice(j->run, "--%s has no effect without --%s", needs[i][0], needs[i][1]);
    }
    return vf_option_is_set(j->options, "size") || vf_refuse_sizeless(j->run);
}

static bool open_outputs(job *j, const char *destination) {
    vf_input *zones = &j->inputs.zones;
    const char *disv = vf_option_text(j->options, "disv"),
               *plot = vf_option_text(j->options, "plot");
    vf_write_request request = vf_options_write_request(j->options, destination, "cells");
    request.sources[0] = &zones->origin;
    return (!disv || vf_horizons_open(j->run, j->options, &zones->origin, &j->horizons)) &&
           (j->output = vf_output_open(j->run, &request)) != NULL &&
           vf_check_side_paths(j->run, j->options, destination, zones) &&
           vf_mesh_check_layers(j->run, j->options, &j->inputs, &request, j->output) &&
           (!disv || (j->disv = vf_text_file_open(j->run, disv, request.overwrite, request.sources,
                                                  1)) != NULL) &&
           (!plot ||
            vf_picture_open(j->run, plot, request.overwrite, request.sources, 1, &j->picture));
}

static bool commit_texts(const job *j, bool is_copied) {
    vf_text_file *files[] = {j->report, j->picture.file, j->disv};
    for (size_t i = 0; i < sizeof files / sizeof files[0]; i++)
        if (files[i] && vf_text_file_is_copied(files[i]) == is_copied &&
            !vf_text_file_commit(files[i]))
            return false;
    return true;
}

/* Everything is on disk before the first commit, so that a failure leaves all as it was. The
 * commits that can still fail go first: copies, and then the layers, which may go to a database. */
static bool write_outputs(job *j) {
    const vf_mesh *cells = &j->mesh->cells;
    double start = vf_now();
    vf_begin_stage(j->run, "write");
    if ((j->disv && !(vf_disv_write(j->run, cells, j->inputs.zones.srs, &j->horizons,
                                    vf_text_file_stream(j->disv)) &&
                      vf_text_file_flush(j->disv))) ||
        !vf_mesh_write_layers(j->run, j->options, &j->inputs, cells, j->output))
        return false;
    j->mesh->result->seconds.write = vf_now() - start;
    return (!j->picture.file ||
            vf_mesh_draw(j->run, j->options, &j->inputs, j->mesh, &j->picture)) &&
           vf_report_write(j->run, j->options, &j->inputs.zones, j->mesh->result, &j->report) &&
           vf_output_prepare(j->output) && commit_texts(j, true) && vf_output_commit(j->output) &&
           commit_texts(j, false);
}

static bool run_job(job *j, const char *destination, const vf_read_request *zones) {
    vf_input *input = &j->inputs.zones;
    double start = vf_now();
    vf_begin_stage(j->run, "read");
    if (!check_options(j) || !vf_mesh_inputs_read(j->run, zones, j->options, &j->inputs) ||
        !vf_options_settings_in(j->run, j->options, input->srs, &j->settings) ||
        !open_outputs(j, destination))
        return false;
    double reading = vf_now() - start;
    j->mesh = vf_meshing_run(j->run, &input->shapes, &j->inputs.side.extras, &j->settings);
    if (!j->mesh)
        return false;
    j->mesh->result->seconds.read = reading;
    vf_describe_reading(input, &j->mesh->result->reading);
    return write_outputs(j);
}

void vf_job_mesh(vf_run *run, const char *destination, const vf_read_request *zones,
                 const vorofit_options *options, vorofit_mesh **mesh) {
    job j = {.run = run, .options = options};
    bool done = destination && zones->path
                    ? run_job(&j, destination, zones)
                    : vf_fail(run, VOROFIT_ERROR_ARGUMENT,
                              "vorofit_mesh_layer needs a destination and the zones");
    if (mesh)
        *mesh = done ? j.mesh : NULL;
    if (!done || !mesh)
        vorofit_mesh_destroy(j.mesh);
    vf_text_file_close(j.report);
    vf_text_file_close(j.disv);
    vf_text_file_close(j.picture.file);
    vf_output_close(j.output);
    vf_mesh_inputs_free(&j.inputs);
    vf_horizons_free(&j.horizons);
}
