/* The job `convert`, from a layer to its sites: read, run the pipeline, write. */
#include "gdal/jobs/jobs.h"

#include "core/options/ground.h"
#include "gdal/crs/crs.h"
#include "gdal/jobs/outputs/kinds.h"
#include "gdal/jobs/site_output.h"
#include "gdal/read/old_sites.h"

typedef struct job {
    vorofit_options *options; /* the caller's, with the defaults that the input decides */
    vf_read_request source;
    const char *path; /* the destination is one of these two */
    GDALDatasetH handle;

    vf_run *run;
    vf_input input;
    vf_side_inputs side;
    vf_points old_sites;
    vf_settings settings;
    vf_site_output output;
    vf_outputs outputs;
    vorofit_result *result;
} job;

static void note_degrees(const job *work) {
    if (!vf_box_is_on_globe(work->input.extent))
        vf_notice(work->run,
                  "the source's CRS is longitude/latitude, but its coordinates are out of range "
                  "for degrees; they are fitted as they are, and -a_srs names the right CRS");
    else
        vf_notice(work->run, "longitude/latitude is fitted in plain degrees; -t_srs auto projects "
                             "it first, and --metric sphere uses great circles");
}

static bool choose_metric(job *work, const vf_input *input) {
    unsigned given = vf_option_is_set(work->options, "keep-points") ? VOROFIT_WITH_POINTS : 0;
    bool ok = vf_options_choose_metric(work->run, work->options, given, input);
    work->source.edges = vf_edge_rules_of(work->options, false);
    return ok;
}

/* Their terms become the defaults, and some of those bear on reading the source. */
static bool read_old_sites(job *work) {
    if (!vf_old_sites_read(work->run, work->options, &work->old_sites, &work->side.extras.old))
        return false;
    OGRLayerH handle = work->source.handle;
    work->source = vf_options_read_request(work->options, work->source.path, work->source.layer);
    work->source.handle = handle;
    return true;
}

static bool read_and_plan(job *work) {
    vf_input *input = &work->input;
    vf_begin_stage(work->run, "read");
    if (!read_old_sites(work) || !choose_metric(work, NULL) ||
        !vf_old_sites_read_source(work->run, &work->old_sites, work->source, input) ||
        !choose_metric(work, input) ||
        !vf_side_inputs_read(work->run, work->options, VOROFIT_FOR_CONVERT, NULL, input,
                             &work->side) ||
        !vf_side_inputs_settings(work->run, work->options, input, &work->side, &work->settings) ||
        !vf_outputs_spare(&work->outputs, &input->origin) ||
        !vf_outputs_renew(&work->outputs, &work->old_sites.origin) ||
        !vf_site_output_open(&work->outputs, work->path, work->handle, input, &work->side,
                             &work->settings, &work->output) ||
        !vf_side_inputs_match(work->run, work->options, &work->output.map, input, &work->side))
        return false;
    work->output.map.old = &work->old_sites;
    if (work->settings.metric == VF_METRIC_PLANE && vf_crs_is_lonlat(input->srs))
        note_degrees(work);
    return true;
}

static bool fit_source(job *work) {
    const vorofit_extras *extras = &work->side.extras;
    vorofit_result *begun =
        vf_pipeline_begin(work->run, &work->input.shapes, extras, &work->settings);
    vf_input_free_points(&work->input);
    vf_meanwhile writing;
    work->result = vf_pipeline_finish(work->run, extras, begun,
                                      vf_site_output_meanwhile(&work->output, &writing));
    return work->result != NULL;
}

static bool convert(job *work) {
    double start = vf_now();
    if (!read_and_plan(work))
        return false;
    double reading = vf_now() - start;
    if (!fit_source(work) ||
        !vf_old_sites_check_loss(work->run, &work->old_sites, (size_t)work->result->reuse.kept,
                                 work->path, work->options))
        return false;
    vf_product product =
        vf_product_of(work->run, work->options, &work->input, work->result, reading);
    product.writing_began -= work->output.seconds;
    product.kept_points = &work->side.of[VF_KEPT_POINTS].points.table;
    return vf_site_output_write(&work->output, work->result) &&
           vf_outputs_commit(&work->outputs, &product);
}

void vf_job_convert(vf_run *run, vf_convert_target target, const vf_read_request *source,
                    const vorofit_options *options, OGRLayerH *sites, vorofit_result **result) {
    job work = {vf_options_copy(run, options), *source, target.path, target.handle, .run = run};
    work.outputs = (vf_outputs){run, work.options, .job = VOROFIT_FOR_CONVERT};
    bool done = work.options && convert(&work);
    if (sites)
        *sites = done ? vf_output_layer(work.output.layer) : NULL;
    if (result)
        *result = done ? work.result : NULL;
    if (!done || !result)
        vorofit_result_destroy(work.result);
    vf_outputs_close(&work.outputs);
    vf_site_output_free(&work.output);
    vf_side_inputs_free(&work.side);
    vf_points_free(&work.old_sites);
    vf_input_free(&work.input);
    vorofit_options_destroy(work.options);
}
