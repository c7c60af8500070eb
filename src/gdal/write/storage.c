/* What a format does to coordinates, found out by writing points and reading them back. */
#include "gdal/write/output_state.h"

#include <cpl_string.h>

#include "core/base/random.h"
#include "gdal/crs/crs.h"

#define TRIAL_POINTS 200

bool vf_output_is_exact(const vf_output *output) {
    const vf_destination *destination = &output->destination;
    return !destination->appends &&
           vf_format_is_exact(&destination->format, destination->request.layer_options);
}

bool vf_output_read_back(vf_output *output, vf_points *points) {
    vf_destination *destination = &output->destination;
    vf_read_request request = {.skip_attributes = true};
    if (!vf_output_finish(output))
        return false;
    if (!destination->staged)
        request.handle = output->layer;
    request.path = destination->staged;
    request.layer = destination->route == VF_ROUTE_COPY ? output->layer_name : NULL;
    /* A run of its own, so that a failure can be told in terms of the destination. */
    vf_callbacks callbacks = output->run->callbacks;
    callbacks.notice = NULL;
    vf_run reading;
    vf_run_init(&reading, &callbacks, 1);
    reading.stage = output->run->stage;
    reading.done = destination->is_trial ? output->run->done : 1;
    reading.polls_reported = output->run->polls_reported;
    if (vf_points_read(&reading, &request, VF_POINTS_SITES, points) && points->src_fid)
        return true;
    if (vf_failed(&reading) && reading.error.status != VOROFIT_ERROR_INPUT)
        return vf_fail(output->run, reading.error.status, "%s", reading.error.message);
    return vf_destination_fail(destination,
                               "%s does not give back points with their src_fid, so they cannot "
                               "be verified; use a GeoPackage",
                               destination->format.name);
}

static bool write_trial(vf_output *trial, const vf_layer_spec *spec, vf_vec2 *sample) {
    static const vf_field id = {"src_fid", OFTInteger};
    vf_layer_spec bare = {.geometry = wkbPoint,
                          .srs = spec->srs,
                          .fields = &id,
                          .field_count = 1,
                          .extent = spec->extent};
    vf_vec2 low = spec->extent.low, high = spec->extent.high;
    if (vf_crs_is_lonlat(spec->srs)) {
        low = (vf_vec2){vf_clamp(low.x, -180, 179), vf_clamp(low.y, -90, 89)};
        high = (vf_vec2){vf_clamp(high.x, -179, 180), vf_clamp(high.y, -89, 90)};
    }
    vf_random random = {1};
    bool ok = vf_output_begin_layer(trial, &bare);
    for (int i = 0; ok && i < TRIAL_POINTS; i++) {
        sample[i].x = low.x + vf_random_unit(&random) * (high.x - low.x);
        sample[i].y = low.y + vf_random_unit(&random) * (high.y - low.y);
        vf_output_set_integer(trial, 0, i);
        ok = vf_output_add_point(trial, sample[i]);
    }
    return ok;
}

static bool compare_trial(vf_output *output, const vf_layer_spec *spec, const vf_vec2 *sample,
                          const vf_points *stored, vf_storage *storage) {
    double worst = 0, unseen_margin = 1.25, datum_shift = 1e-7;
    bool complete = stored->count == TRIAL_POINTS;
    for (size_t i = 0; complete && i < stored->count; i++) {
        int64_t id = stored->src_fid[i];
        complete = id >= 0 && id < TRIAL_POINTS;
        if (complete)
            worst = vf_max(worst, vf_length(vf_sub(stored->xy[i], sample[id])));
    }
    storage->error = worst * unseen_margin;
    storage->reprojects = worst > datum_shift && vf_crs_is_lonlat(stored->srs) && spec->srs &&
                          !vf_crs_same(stored->srs, spec->srs);
    return complete ||
           vf_destination_fail(&output->destination,
                               "%s does not give back the points written to it, so they "
                               "cannot be verified; use a GeoPackage",
                               output->destination.format.name);
}

/* Told before the trial, since these formats fail on coordinates that are no degrees. */
static bool holds_only_wgs84(const vf_destination *destination) {
    static const char *const formats[] = {"KML", "LIBKML", "GeoJSONSeq", "GPX", "GeoRSS", NULL};
    return CSLFindString((CSLConstList)formats, destination->format.name) >= 0 ||
           CSLFetchBoolean(destination->request.layer_options, "RFC7946", FALSE);
}

bool vf_output_measure(vf_output *output, const vf_layer_spec *spec, vf_storage *storage) {
    const vf_destination *destination = &output->destination;
    *storage =
        (vf_storage){.reprojects = holds_only_wgs84(destination) && !vf_crs_is_lonlat(spec->srs)};
    storage->error = destination->resolution;
    if (storage->reprojects || storage->error > 0 ||
        vf_format_is_exact(&destination->format, destination->request.layer_options) ||
        (destination->path && vf_format_connects(&destination->format, destination->path)))
        return true;
    vf_output *trial = vf_output_open_trial(output);
    vf_vec2 sample[TRIAL_POINTS];
    vf_points stored = {0};
    bool ok = trial && write_trial(trial, spec, sample) && vf_output_read_back(trial, &stored) &&
              compare_trial(output, spec, sample, &stored, storage);
    vf_points_free(&stored);
    vf_output_close(trial);
    return ok;
}

bool vf_output_note_rounding(vf_output *output, OGRSpatialReferenceH srs, vf_box extent,
                             const char *what) {
    vf_storage storage = {0};
    if (!vf_output_is_exact(output) &&
        !vf_output_measure(output, &(vf_layer_spec){.srs = srs, .extent = extent}, &storage))
        return false;
    if (storage.reprojects || storage.error > 1e-13 * vf_box_magnitude(extent))
        vf_notice(output->destination.run,
                  "%s %s coordinates, so the stored %s are not exactly the verified ones; a "
                  "GeoPackage keeps them",
                  vf_output_format(output), storage.reprojects ? "reprojects" : "rounds", what);
    return true;
}
