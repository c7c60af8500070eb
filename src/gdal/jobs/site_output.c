#include "gdal/jobs/site_output.h"

#include <cpl_string.h>

#include "core/model/tolerance.h"
#include "core/options/terms.h"
#include "core/pipeline/extension.h"
#include "gdal/common/path.h"
#include "gdal/crs/crs.h"
#include "gdal/formats/stored.h"
#include "gdal/jobs/related_output.h"
#include "gdal/read/related.h"

#define ROWS_DONE 0.8 /* on the progress bar: the spatial index and closing take the rest */

/* ---- Before the fit ---- */

static bool is_related(const vf_site_output *output) {
    return vf_option_switch(output->options, "related-table");
}

/* Returns their number. */
static int list_fields(vf_site_output *output, const vf_settings *settings) {
    const vorofit_shapes *shapes = &output->input->shapes;
    const vorofit_extras *extras = &output->side->extras;
    int count = 0;
    output->fields[count++] =
        (vf_field){"src_fid", vf_output_id_type(output->layer, shapes->ids, shapes->feature_count)};
    output->fields[count++] = (vf_field){"cell_id", OFTInteger};
    if (extras->points.xy)
        output->fields[count++] =
            (vf_field){"point_fid",
                       vf_output_id_type(output->layer, extras->points.ids, extras->points.count)};
    if (extras->points.xy || extras->lines.feature_count > 0)
        output->fields[output->role_field = count++] = (vf_field){"role", OFTString};
    /* Many programs drop a layer's metadata. Without it, `cells` and `locate` would answer wrongly
     * for these two terms, and for a layer in memory that its reader reprojects or filters. */
    if (settings->metric == VF_METRIC_SPHERE || settings->drop_outside ||
        STARTS_WITH_CI(vf_output_format(output->layer), "MEM"))
        output->fields[output->terms_field = count++] = (vf_field){VF_TERMS_FIELD, OFTString};
    return count;
}

static vf_layer_spec site_spec(vf_site_output *output, const vf_settings *settings) {
    const vf_input *input = output->input;
    const vf_side_inputs *side = output->side;
    vf_box extent = input->extent;
    for (size_t i = 0; i < side->of[VF_LINES].lines.layers.count; i++)
        extent = vf_box_union(extent, side->of[VF_LINES].lines.layers.at[i].extent);
    /* Outside sites lie beyond the input, though hardly by more than its size. */
    vf_vec2 size = vf_sub(extent.high, extent.low);
    double reach = isfinite(size.x + size.y) ? vf_max(size.x, size.y) : 0;
    return (vf_layer_spec){
        .geometry = wkbPoint,
        .srs = input->srs,
        .fields = output->fields,
        .field_count = list_fields(output, settings),
        .tables = {is_related(output) ? NULL : &input->table,
                   side->extras.points.xy ? &side->of[VF_KEPT_POINTS].points.table : NULL},
        .extent = vf_box_grown(extent, reach)};
}

static const char *exact_remedy(const vf_site_output *output) {
    return vf_output_appends(output->layer) ? "-overwrite in place of -append"
                                            : "a format that keeps doubles, such as GeoPackage";
}

static bool plan_storage(vf_site_output *output, vf_settings *settings) {
    const vf_input *input = output->input;
    const char *format = vf_output_format(output->layer);
    bool appends = vf_output_appends(output->layer);
    vf_storage storage;
    if (!isfinite(input->extent.low.x)) /* nothing finite, which the next stage will say */
        return true;
    if (!vf_output_measure(output->layer, &output->spec, &storage))
        return false;
    if (storage.reprojects)
        return vf_fail(output->run, VOROFIT_ERROR_OUTPUT,
                       "%s%s stores only WGS 84, and reprojecting sites would move their "
                       "boundaries; add %s-t_srs EPSG:4326, to reproject before the fit",
                       format, EQUAL(format, "GeoJSON") ? " with RFC7946" : "",
                       input->srs ? "" : "-s_srs with the source's CRS, and ");
    bool on_sphere = settings->metric == VF_METRIC_SPHERE;
    vf_source extent = {.largest_coordinate = vf_box_magnitude(input->extent)};
    double tolerance = settings->tolerance > 0
                           ? settings->tolerance
                           : vf_max(vf_default_tolerance(&extent, settings->metric),
                                    vf_max(settings->following.tolerance,
                                           vf_extended_tolerance(settings, input->extent)));
    settings->storage_error = storage.error * (on_sphere ? VF_EARTH_RADIUS * VF_PI / 180 : 1);
    double needed = VF_STORAGE_FACTOR * settings->storage_error;
    return tolerance >= needed ||
           vf_fail(
               output->run, VOROFIT_ERROR_OUTPUT,
               "%s rounds these coordinates by up to %.2g, too much for the tolerance %.2g; use "
               "--tolerance %s, or %s",
               appends ? "-append: the layer" : format, settings->storage_error, tolerance,
               CPLSPrintf("%g", vf_rounded_up(needed, 1)), exact_remedy(output));
}

static bool plan_geocoder_file(vf_outputs *outputs, vf_site_output *output) {
    static const char *const layer_formats[] = {"gpkg", "shp",    "geojson", "json", "fgb", "kml",
                                                "gml",  "sqlite", "gdb",     "zip",  NULL};
    const vf_write_request *request = &output->request;
    if (!request->path || (request->format && !EQUAL(request->format, "CSV")) ||
        CSLFindString((CSLConstList)layer_formats, vf_path_extension(request->path)) >= 0 ||
        STARTS_WITH_CI(request->path, "PG:"))
        return vf_fail(output->run, VOROFIT_ERROR_ARGUMENT,
                       "--schema writes a text file of its own form; name it .txt or .csv, and "
                       "leave out -f");
    output->file = vf_outputs_add_file(outputs, request->path);
    return vf_outputs_check(outputs);
}

static bool plan_schema(vf_site_output *output) {
    const vf_input *input = output->input;
    if (!vf_side_inputs_map(output->run, output->options, input, output->side, &output->map))
        return false;
    vf_map_announce_losses(output->run, &output->map, input);
    return !vf_failed(output->run);
}

bool vf_site_output_open(vf_outputs *outputs, const char *path, GDALDatasetH handle,
                         const vf_input *input, const vf_side_inputs *side, vf_settings *settings,
                         vf_site_output *output) {
    vf_run *run = outputs->run;
    const vorofit_options *options = outputs->options;
    bool is_anonymous = input->origin.query && EQUAL(input->origin.name, "SELECT");
    const char *name =
        is_anonymous || EQUAL(input->origin.name, "sql_statement") ? "sites" : input->origin.name;
    *output = (vf_site_output){.run = run,
                               .options = options,
                               .input = input,
                               .side = side,
                               .request = vf_options_write_request(options, path, name),
                               .has_schema = vf_option_is_set(options, "schema")};
    output->request.handle = handle;
    if (!output->has_schema && vf_option_is_set(options, "map"))
        return vf_fail(run, VOROFIT_ERROR_ARGUMENT,
                       "--map fills a schema's columns; add --schema geonames or reverse-geocoder");
    if (output->has_schema && !plan_schema(output))
        return false;
    if (output->has_schema && !handle)
        return plan_geocoder_file(outputs, output);
    output->layer = vf_outputs_add_dataset(outputs, output->request);
    if (!output->layer)
        return false;
    output->spec = site_spec(output, settings);
    if (is_related(output) && !vf_related_plan(run, output->layer, &output->fields[0], input))
        return false;
    return vf_outputs_check(outputs) &&
           (is_related(output) || vf_related_retire(run, output->layer, &output->spec)) &&
           (output->has_schema || vf_output_check_limits(output->layer, &output->spec)) &&
           plan_storage(output, settings);
}

/* ---- After it ---- */

/* No path is stored: a file from elsewhere must not make its reader open others. */
static char **terms_of(const vf_site_output *output, const vorofit_result *result) {
    vf_term_lines lines;
    (void)vorofit_result_terms(result, lines.text, sizeof lines.text);
    char **stored = CSLTokenizeString2(lines.text, "\n", 0);
    return CSLInsertStrings(stored, -1, output->input->recipe);
}

/* Only where `vorofit verify` would otherwise judge by the wrong terms. */
static void note_lost_metadata(const vf_site_output *output, const vf_settings *settings) {
    bool is_usual = !settings->robust && !vf_option_is_set(output->options, "tolerance");
    if (settings->extend > 0 && !vf_output_keeps_metadata(output->layer))
        vf_notice(
            output->run,
            "%s keeps no metadata; to verify these sites later, give --tolerance %s --extend %s",
            vf_output_format(output->layer), vf_text_exact(settings->tolerance).text,
            vf_text_exact(settings->extend).text);
    else if (!is_usual && !vf_output_keeps_metadata(output->layer))
        vf_notice(output->run,
                  "%s keeps no metadata; to verify these sites later, give --tolerance %s",
                  vf_output_format(output->layer), vf_text_exact(settings->tolerance).text);
}

/* The first row has the terms that say how to read the sites; a field may be too narrow for all. */
static void put_terms(const vf_site_output *output, size_t site) {
    static const char *const names[] = {"metric",        "outside", "with_points", "with_lines",
                                        VF_RELATED_ITEM, "sites",   "rounding",    "extent"};
    char **terms = NULL;
    for (size_t i = 0; site == 0 && i < sizeof names / sizeof *names; i++)
        terms = CSLSetNameValue(terms, names[i], vf_terms_get(output->spec.stored, names[i]));
    char *line = terms ? vf_stored_describe(terms) : NULL;
    vf_output_set_text(output->layer, output->terms_field, line);
    CPLFree(line);
    CSLDestroy(terms);
}

static int64_t src_fid_of(const vf_site_output *output, int32_t feature) {
    return feature < 0 ? VF_NULL_ID : output->input->shapes.ids[feature];
}

typedef struct site_rows {
    const vf_site_output *output;
    const vorofit_result *result;
} site_rows;

static void describe_site(const void *context, size_t site) {
    const vf_site_output *output = ((const site_rows *)context)->output;
    const vorofit_result *result = ((const site_rows *)context)->result;
    const vf_sites *sites = &result->fit.sites;
    vf_output_set_integer(output->layer, 0, src_fid_of(output, sites->feature[site]));
    vf_output_set_integer(output->layer, 1, sites->cell[site]);
    vf_output_set_row(output->layer, 0, sites->feature[site]);
    if (output->terms_field)
        put_terms(output, site);
    if (result->site_role)
        vf_output_set_text(output->layer, output->role_field,
                           vorofit_role_name(result->site_role[site]));
    if (!result->site_point)
        return;
    int32_t point = result->site_point[site];
    vf_output_set_integer(output->layer, 2,
                          point < 0 ? VF_NULL_ID
                                    : output->side->of[VF_KEPT_POINTS].points.fid[point]);
    vf_output_set_row(output->layer, 1, point);
}

/* Whether describe_site says the same of both. The first site may have the terms. */
static bool are_alike(const vorofit_result *result, size_t a, size_t b) {
    const vf_sites *sites = &result->fit.sites;
    return a > 0 && sites->cell[a] == sites->cell[b] && sites->feature[a] == sites->feature[b] &&
           (!result->site_role || result->site_role[a] == result->site_role[b]) &&
           (!result->site_point || result->site_point[a] == result->site_point[b]);
}

/* For each site, the one before it in its face if they are alike, or else itself. */
static int32_t *find_models(vf_run *run, const vorofit_result *result) {
    const vf_sites *sites = &result->fit.sites;
    size_t faces = (size_t)result->graph.face_count + 1;
    int32_t *model = VF_NEW(run, int32_t, sites->count), *last = VF_NEW(run, int32_t, faces);
    for (size_t i = 0; model && last && i < sites->count; i++) {
        int32_t *before = &last[(uint32_t)sites->cell[i] % faces];
        model[i] = are_alike(result, (size_t)*before, i) ? *before : (int32_t)i;
        *before = (int32_t)i;
    }
    free(last);
    return model;
}

static bool write_layer(vf_site_output *output, const vorofit_result *result) {
    const vf_sites *sites = &result->fit.sites;
    vf_run *run = output->run;
    output->spec.feature_count = sites->count;
    int32_t *model = find_models(run, result);
    vf_progress_part whole = vf_narrow_progress(run, 0, ROWS_DONE);
    bool ok = !vf_failed(run) && vf_output_begin_layer(output->layer, &output->spec) &&
              vf_output_add_points(output->layer, sites->xy, model, sites->count, describe_site,
                                   &(site_rows){output, result});
    run->part = whole;
    free(model);
    return ok;
}

/* A format need not keep the sites' order, so they are known by the FIDs that they name. */
static bool verify_stored(vf_site_output *output, vorofit_result *result) {
    const vorofit_shapes *shapes = &output->input->shapes;
    const vf_kept_points *kept = &output->side->extras.points;
    vf_points stored = {0};
    vf_sites sites = {0};
    int32_t *site_point = NULL;
    if (vf_output_read_back(output->layer, &stored)) {
        sites = (vf_sites){.count = stored.count, .xy = stored.xy};
        sites.feature = vf_indices_named(output->run, stored.src_fid, stored.count, shapes->ids,
                                         shapes->feature_count);
        if (kept->xy && stored.point_fid)
            site_point = vf_indices_named(output->run, stored.point_fid, stored.count, kept->ids,
                                          kept->count);
        else if (kept->xy)
            vf_record_failure(
                output->run, VOROFIT_ERROR_OUTPUT,
                "%s does not give back point_fid, so the sites cannot be verified; use "
                "a GeoPackage",
                vf_output_format(output->layer));
    }
    vf_settings judging = vf_extension_judging(&result->settings);
    bool ok = !vf_failed(output->run) && vf_verify_source(output->run, &result->source, &sites,
                                                          site_point, &judging, &result->verdict);
    free(site_point);
    free(sites.feature);
    vf_points_free(&stored);
    if (!ok || result->verdict.holds)
        return ok;
    bool may_wrap =
        result->settings.metric == VF_METRIC_PLANE && vf_crs_is_lonlat(output->spec.srs);
    return vf_fail(
        output->run, VOROFIT_ERROR_UNVERIFIED,
        "the sites no longer fit as %s stores them: %s; use %s, or a larger --tolerance%s",
        vf_output_format(output->layer), result->verdict.fault, exact_remedy(output),
        may_wrap ? ", or --metric sphere if the layer reaches a pole or 180 degrees" : "");
}

static bool write_layers(vf_site_output *output, const vorofit_result *result) {
    output->spec.stored = terms_of(output, result);
    note_lost_metadata(output, &result->settings);
    if (!is_related(output))
        vf_related_suggest(output->run, output->layer, output->input, &result->fit.sites);
    else if (!vf_related_write(output->layer, &output->fields[0], output->input,
                               &output->spec.stored))
        return false;
    return write_layer(output, result);
}

static bool write_in_schema(vf_site_output *output, vorofit_result *result) {
    const vf_sites *sites = &result->fit.sites;
    if (!vf_map_sites(output->run, result, &output->map))
        return false;
    if (output->file)
        return vf_target_stream(output->file) &&
               vf_geocoder_write_file(output->run, &output->map, output->input, sites,
                                      !output->request.csv_unguarded, output->file->stream);
    output->spec.stored = terms_of(output, result);
    if (!vf_output_is_exact(output->layer))
        return vf_fail(output->run, VOROFIT_ERROR_OUTPUT,
                       "a schema's layer has no src_fid to verify it by, so it needs a format that "
                       "keeps doubles");
    return vf_geocoder_write_layer(output->run, &output->map, output->input, sites, &output->spec,
                                   output->layer);
}

/* ---- While the sites are verified ---- */

static void hold_notice(const char *message, void *context) {
    vf_site_output *output = context;
    output->notices = CSLAddString(output->notices, message);
}

static void write_draft(void *context, const vorofit_result *draft) {
    vf_site_output *output = context;
    vf_callbacks *callbacks = &output->run->callbacks, own = *callbacks;
    double start = vf_now();
    callbacks->notice = own.notice ? hold_notice : NULL;
    callbacks->notice_user = output;
    output->has_draft = write_layers(output, draft) && vf_output_end(output->layer);
    callbacks->notice = own.notice;
    callbacks->notice_user = own.notice_user;
    output->seconds = vf_now() - start;
}

static void sync_draft(void *context) {
    vf_site_output *output = context;
    double start = vf_now();
    (void)vf_output_finish(output->layer);
    output->seconds += vf_now() - start;
}

static void discard_draft(void *context) {
    vf_site_output *output = context;
    vf_output_discard(output->layer);
    CSLDestroy(output->spec.stored);
    output->spec.stored = NULL;
    for (int i = CSLCount(output->notices); i-- > 0;)
        if (!STARTS_WITH(output->notices[i], "GDAL: ")) /* a warning is passed on only once */
            output->notices = CSLRemoveStrings(output->notices, i, 1, NULL);
    output->has_draft = false;
}

const vf_meanwhile *vf_site_output_meanwhile(vf_site_output *output, vf_meanwhile *meanwhile) {
    *meanwhile = (vf_meanwhile){write_draft, sync_draft, discard_draft, output};
    return !output->has_schema && vf_output_is_staged(output->layer) ? meanwhile : NULL;
}

bool vf_site_output_write(vf_site_output *output, vorofit_result *result) {
    const vf_callbacks *callbacks = &output->run->callbacks;
    if (output->has_schema)
        return write_in_schema(output, result);
    for (char **notice = output->notices; notice && *notice; notice++)
        callbacks->notice(*notice, callbacks->notice_user);
    return (output->has_draft || write_layers(output, result)) &&
           (vf_output_is_exact(output->layer) || verify_stored(output, result));
}

void vf_site_output_free(vf_site_output *output) {
    CSLDestroy(output->notices);
    CSLDestroy(output->spec.stored);
    vf_map_free(&output->map);
}
