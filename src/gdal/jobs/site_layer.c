#include "gdal/jobs/site_layer.h"

#include <cpl_string.h>

#include "core/options/ground.h"
#include "gdal/crs/units.h"
#include "gdal/formats/geocoder_schema.h"
#include "gdal/read/old_sites.h"
#include "gdal/read/region.h"
#include "gdal/read/related.h"

static void chain_related_table(vf_site_layer *layer) {
    vf_origin *origin = &layer->points.origin;
    const char *stored = vf_terms_get(layer->points.stored, VF_RELATED_ITEM);
    layer->related_name =
        vf_path_of(stored ? stored : CPLSPrintf("%.999s" VF_RELATED_ENDING, origin->name));
    layer->related =
        (vf_origin){origin->path, layer->related_name.text, .database = origin->database};
    vf_origin_chain(origin, &layer->related);
}

/* A layer that was made from a schema's file still has the coordinates among its fields. */
static bool has_schema(const vf_table *table, vf_schema schema) {
    int count = 0;
    for (const vf_schema_field *column = vf_schema_fields(schema); column->name; column++)
        if (table->fields && OGR_FD_GetFieldIndex(table->fields, column->name) == count)
            count++;
        else if (column->fallback)
            return false;
    return true;
}

/* A geocoder's table is judged with the defaults of its schema, unless it has its fit's terms. */
static bool choose_schema(vf_run *run, vf_site_layer *layer) {
    const vf_table *table = &layer->points.table;
    vorofit_options *options = layer->options;
    bool is_geonames = has_schema(table, VF_SCHEMA_GEONAMES);
    const char *found = is_geonames                                     ? "geonames"
                        : has_schema(table, VF_SCHEMA_REVERSE_GEOCODER) ? "reverse-geocoder"
                                                                        : NULL;
    const char *given = vf_option_text(options, "schema");
    if (given ? !found || !EQUAL(found, given) : !found && vf_option_is_set(options, "map"))
        return vf_fail(run, VOROFIT_ERROR_INPUT, "'%s' lacks the columns of %s; leave out %s",
                       vf_show(layer->points.origin.path).text,
                       given ? "that schema" : "a geocoder's table", given ? "--schema" : "--map");
    bool was_not_extended =
        vf_site_layer_has_options(layer) && !vf_option_is_set(options, "extend");
    return !found || (vf_option_set(run, options, "schema", found) &&
                      (!was_not_extended || vf_option_set(run, options, "extend", "0")));
}

/* Plain points have no borders to lose, so `cells` measures in the CRS that is asked for. */
static bool project_plain_points(vf_run *run, const char *name, vf_points *points) {
    if (!name || !points->srs || (EQUAL(name, "auto") && OSRIsProjected(points->srs)))
        return true;
    OGRSpatialReferenceH target = vf_crs_target(run, name, points->srs, points->xy, points->count);
    bool ok =
        target && (vf_crs_same(points->srs, target) ||
                   vf_crs_transform(run, points->srs, target, "-s_srs", points->xy, points->count));
    for (size_t i = 0; ok && i < points->count; i++)
        ok = isfinite(points->xy[i].x + points->xy[i].y) ||
             vf_fail(
                 run, VOROFIT_ERROR_INPUT,
                 "'%s': feature %lld has no place in the CRS of -t_srs; leave it out with -where",
                 vf_show(points->origin.path).text, (long long)points->fid[i]);
    OSRRelease(points->srs);
    points->srs = target;
    return ok;
}

static bool choose_metric(vf_run *run, unsigned job, vf_site_layer *layer) {
    vf_points *points = &layer->points;
    if (!layer->is_fit && job == VOROFIT_FOR_CELLS &&
        vf_options_metric(layer->options) == VF_METRIC_PLANE &&
        !project_plain_points(run, vf_option_text(layer->options, "t_srs"), points))
        return false;
    if (!vf_crs_is_lonlat(points->srs))
        return vf_options_metric(layer->options) == VF_METRIC_PLANE || !points->srs ||
               vf_fail(run, VOROFIT_ERROR_INPUT,
                       "'%s' is not in degrees of longitude and latitude; use --metric plane",
                       vf_show(points->origin.path).text);
    vorofit_options_set_unit(layer->options, vf_crs_units(points->srs),
                             vf_crs_metres_per_unit(points->srs));
    if (!layer->is_fit && job != VOROFIT_FOR_VERIFY)
        return vf_ground_choose(run, vf_box_of(points->xy, points->count),
                                VOROFIT_WITH_PLAIN_POINTS, layer->options);
    if (!vf_option_is_set(layer->options, "metric"))
        vf_notice(run,
                  "'%s' records no metric, so distances are in plain degrees; if it was fitted "
                  "with --metric sphere, give that here too",
                  vf_show(points->origin.path).text);
    return true;
}

static bool take_crs_of_clip(vf_run *run, const vorofit_options *options, vf_points *points) {
    points->srs = vf_region_crs(run, options, VF_CELL_CLIP, vf_option_text(options, "clipdst"));
    if (points->srs)
        vf_notice(run, "'%s' has no CRS and is taken to be in that of -clipdst; -s_srs names one",
                  vf_show(points->origin.path).text);
    return !vf_failed(run);
}

bool vf_site_layer_read(vf_run *run, unsigned job, const char *path, const vorofit_options *options,
                        bool with_attributes, vf_site_layer *layer) {
    vf_layer_id id = job == VOROFIT_FOR_CELLS ? VF_CELL_SITES : VF_SITES;
    vf_read_request request = {vf_layer_kind_of(id), options, path,
                               .a_srs =
                                   id == VF_CELL_SITES ? vf_option_text(options, "a_srs") : NULL,
                               .skip_attributes = !with_attributes};
    vf_begin_stage(run, "read");
    if (!vf_points_read(run, &request, VF_POINTS_SITES, &layer->points))
        return false;
    if (layer->points.count == 0)
        return vf_fail(run, VOROFIT_ERROR_INPUT, "'%s' holds no sites", vf_show(path).text);
    chain_related_table(layer);
    if (layer->points.src_fid)
        layer->ids[layer->id_count++] = (vf_field){"src_fid", OFTInteger64};
    if (layer->points.cell_id)
        layer->ids[layer->id_count++] = (vf_field){"cell_id", OFTInteger64};
    /* That schema's file has no place for terms, and its clients compare plain degrees. */
    if (!layer->points.stored && has_schema(&layer->points.table, VF_SCHEMA_REVERSE_GEOCODER))
        layer->points.stored = CSLAddString(NULL, "metric=plane");
    layer->is_fit = (layer->points.stored || vf_points_labels(&layer->points)) &&
                    !vf_option_switch(options, "plain-points");
    if (job == VOROFIT_FOR_CELLS && !layer->is_fit && !layer->points.srs && !request.a_srs &&
        !take_crs_of_clip(run, options, &layer->points))
        return false;
    vf_site_use use = vf_points_use(&layer->points, job, options);
    layer->options = vf_options_copy(run, options);
    return layer->options && vf_terms_apply(run, &use, layer->options) &&
           (job != VOROFIT_FOR_VERIFY || choose_schema(run, layer)) &&
           choose_metric(run, job, layer);
}

void vf_site_layer_free(vf_site_layer *layer) {
    vf_points_free(&layer->points);
    vorofit_options_destroy(layer->options);
}

/* Edges are followed as the fit followed them, whatever tolerance judges it. Sites that have terms,
 * but none about following, were fitted to the reprojected vertices alone. */
vf_edge_rules vf_site_layer_edges(const vf_site_layer *sites, bool of_lines) {
    char **terms = sites->points.stored;
    vf_edge_rules rules = vf_edge_rules_of(sites->options, true);
    const char *follow = of_lines ? NULL : vf_terms_get(terms, "follow");
    bool has_terms = vf_site_layer_has_options(sites);
    rules.has_coarse_curves = has_terms ? !vf_terms_get(terms, "curves") : sites->edges_as_drawn;
    if (follow)
        rules.bent = vf_quantity_parse(follow, &rules.tolerance) ? VF_BENT_FOLLOWED : VF_BENT_LOOSE;
    else if (has_terms &&
             !(of_lines && EQUAL(CSLFetchNameValueDef(terms, "with_lines", ""), "followed")))
        rules.bent = VF_BENT_AS_DRAWN;
    else if (sites->edges_as_drawn) /* release 0.1 followed edges only within a given tolerance */
        rules.bent = of_lines || rules.tolerance.value > 0 ? VF_BENT_AS_DRAWN : VF_BENT_LOOSE;
    return rules;
}

bool vf_site_layer_has_options(const vf_site_layer *sites) {
    return CSLFetchNameValue(sites->points.stored, "tolerance") != NULL;
}

bool vf_site_layer_read_source(vf_run *run, const vf_site_layer *sites, const char *path,
                               const char *layer, vf_input *input) {
    vf_read_request request = vf_options_read_request(sites->options, path, layer);
    request.skip_attributes = !vf_option_is_set(sites->options, "keep-points-match") &&
                              !vf_option_is_set(sites->options, "schema");
    if (!request.a_srs)
        request.reproject_to = sites->points.srs;
    request.edges = vf_site_layer_edges(sites, false);
    request.likely_layer = vf_terms_get(sites->points.stored, "layer");
    return vf_input_read(run, &request, input);
}

void vf_site_layer_put(const vf_site_layer *layer, int64_t site, vf_output *output, int table) {
    const vf_points *points = &layer->points;
    const int64_t *columns[2] = {points->src_fid ? points->src_fid : points->cell_id,
                                 points->cell_id};
    for (int i = 0; i < layer->id_count && i < 2; i++)
        vf_output_set_integer(output, i, site < 0 ? VF_NULL_ID : columns[i][site]);
    vf_output_set_row(output, table, site < 0 ? -1 : points->row[site]);
}
