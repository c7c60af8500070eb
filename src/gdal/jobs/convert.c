/* The job `convert`, from a layer to its sites: read, run the pipeline, write. */
#include "gdal/jobs/jobs.h"

#include "core/model/tolerance.h"
#include "gdal/commit/staging.h"
#include "gdal/crs/units.h"
#include "gdal/jobs/side_files.h"
#include "gdal/jobs/site_output.h"
#include "gdal/read/old_sites.h"

typedef struct job {
    const vorofit_options *options;
    vf_read_request source;
    const char *path; /* the destination is one of these two */
    GDALDatasetH handle;

    vf_run *run;
    vf_input input;
    vf_side_inputs side;
    vf_points old_sites;
    vf_settings settings;
    vf_site_output output;
    vf_side_files side_files;
    vorofit_result *result;
} job;

static vf_text_file *open_report(const job *work) {
    const vf_origin *sources[] = {&work->input.origin};
    return vf_text_file_open(work->run, vf_option_text(work->options, "report"), true, sources, 1);
}

static bool check_side_files(const job *work) {
    static const char *const names[] = {"report", "plot", "graph"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        const char *path = vf_option_text(work->options, names[i]);
        bool taken = path && work->path && vf_paths_meet(path, work->path);
        for (size_t k = 0; path && k < i; k++)
            taken = taken || (vf_option_is_set(work->options, names[k]) &&
                              vf_paths_meet(path, vf_option_text(work->options, names[k])));
        if (taken)
            return vf_fail(work->run, VOROFIT_ERROR_ARGUMENT,
                           "--%s '%s' names another output too; give it a file of its own",
                           names[i], path);
    }
    if (vf_option_is_set(work->options, "report"))
        vf_text_file_close(open_report(work));
    return !vf_failed(work->run);
}

static void note_degrees(const job *work) {
    vf_box box = work->input.extent;
    if (vf_max(-box.low.y, box.high.y) > 91 || vf_max(-box.low.x, box.high.x) > 361)
        vf_notice(work->run,
                  "the source's CRS is longitude/latitude, but its coordinates are out of range "
                  "for degrees; they are fitted as they are, and -a_srs names the right CRS");
    else
        vf_notice(work->run, "longitude/latitude is fitted in plain degrees; -t_srs auto projects "
                             "it first, and --metric sphere uses great circles");
}

static bool read_and_plan(job *work) {
    vf_input *input = &work->input;
    vf_begin_stage(work->run, "read");
    if (!vf_old_sites_read(work->run, work->options, &work->old_sites, &work->side.extras.old) ||
        !vf_old_sites_read_source(work->run, &work->old_sites, work->source, input) ||
        !vf_side_inputs_read(work->run, work->options, VOROFIT_FOR_CONVERT, false, input,
                             &work->side) ||
        !vf_options_settings_in(work->run, work->options, input->srs, &work->settings) ||
        !vf_site_output_open(work->run, work->options, work->path, work->handle, input, &work->side,
                             &work->settings, &work->output) ||
        !check_side_files(work) ||
        !vf_side_files_open(work->run, work->options, input, &work->side_files))
        return false;
    if (work->settings.metric == VF_METRIC_PLANE && vf_crs_is_lonlat(input->srs))
        note_degrees(work);
    return true;
}

static void describe_reading(const vf_input *input, vf_reading *reading) {
    (void)snprintf(reading->units, sizeof reading->units, "%s", vf_crs_units(input->srs));
    reading->bend = input->bend;
    reading->no_geometry = input->counts.no_geometry;
    reading->other_geometry = input->counts.other_geometry;
}

static bool write_report(const job *work, vf_text_file *file) {
    size_t size = vorofit_result_report(work->result, NULL, 0) + 1;
    char *json = VF_NEW(work->run, char, size);
    if (!json)
        return false;
    vorofit_result_report(work->result, json, size);
    (void)fputs(json, vf_text_file_stream(file));
    free(json);
    return vf_text_file_flush(file);
}

/* Everything is on disk before the first commit, so that a failure leaves all as it was. */
static bool write_outputs(job *work) {
    double start = vf_now();
    vf_begin_stage(work->run, "write");
    if (!vf_site_output_write(&work->output, work->result))
        return false;
    work->result->seconds.write = vf_now() - start;
    if (!vf_side_files_write(work->run, &work->side_files, work->result, &work->input))
        return false;
    vf_text_file *report = vf_option_is_set(work->options, "report") ? open_report(work) : NULL;
    bool ok = !vf_failed(work->run) && (!report || write_report(work, report)) &&
              vf_site_output_prepare(&work->output) &&
              vf_side_files_commit(&work->side_files, report) &&
              vf_site_output_commit(&work->output);
    vf_text_file_close(report);
    return ok;
}

/* Where reprojected edges were followed, the bend that is left comes out of the tolerance. */
static bool fit_source(job *work) {
    vf_settings *settings = &work->settings;
    double whole = settings->tolerance > 0 ? settings->tolerance
                                           : vf_default_tolerance(NULL, VF_METRIC_SPHERE);
    double bend = vf_max(work->input.follows_edges ? work->input.bend : 0,
                         work->side.follows_edges ? work->side.bend : 0);
    double spent = vf_min(bend, whole / 2);
    if (spent > 0)
        settings->tolerance = whole - spent;
    const vorofit_extras *extras = &work->side.extras;
    vorofit_result *begun = vf_pipeline_begin(work->run, &work->input.shapes, extras, settings);
    vf_input_free_points(&work->input);
    work->result = vf_pipeline_finish(work->run, extras, begun);
    if (work->result && spent > 0) {
        double *held = &work->result->settings.tolerance; /* --robust may have widened it */
        *held = *held > settings->tolerance ? *held + spent : whole;
    }
    return work->result != NULL;
}

static bool convert(job *work) {
    double start = vf_now();
    if (!read_and_plan(work))
        return false;
    double reading = vf_now() - start;
    if (!fit_source(work))
        return false;
    if ((size_t)work->result->reuse.kept < work->result->fit.sites.count)
        vf_old_sites_note_terms(work->run, &work->old_sites, &work->result->settings);
    work->result->seconds.read = reading;
    describe_reading(&work->input, &work->result->reading);
    return write_outputs(work);
}

void vf_job_convert(vf_run *run, vf_convert_target target, const vf_read_request *source,
                    const vorofit_options *options, OGRLayerH *sites, vorofit_result **result) {
    job work = {options, *source, target.path, target.handle, .run = run};
    bool done = convert(&work);
    if (sites)
        *sites = done ? vf_output_layer(work.output.layer) : NULL;
    if (result)
        *result = done ? work.result : NULL;
    if (!done || !result)
        vorofit_result_destroy(work.result);
    vf_side_files_close(&work.side_files);
    vf_site_output_close(&work.output);
    vf_side_inputs_free(&work.side);
    vf_points_free(&work.old_sites);
    vf_input_free(&work.input);
}
