/* The job `verify`: judges a site layer against its source. */
#include "gdal/jobs/jobs.h"

#include "core/pipeline/verdict.h"
#include "gdal/jobs/places.h"
#include "gdal/jobs/site_layer.h"

#define NO_METADATA "; the sites record no options, so repeat any flags that their fit had"

static bool has_fields(vf_run *run, const vf_points *points, const vf_input *input,
                       const vf_side_inputs *side) {
    if (vf_shapes_are_polygons(&input->shapes) && !vf_points_labels(points))
        return vf_fail(run, VOROFIT_ERROR_INPUT,
                       "'%s' has no field src_fid; add one that holds the FID of each site's "
                       "polygon, and null outside",
                       vf_show(points->origin.path).text);
    return !side->extras.points.xy || points->point_fid || points->point_row ||
           vf_fail(run, VOROFIT_ERROR_INPUT,
                   "'%s' has no field point_fid, so it was not fitted with --keep-points; leave "
                   "that out",
                   vf_show(points->origin.path).text);
}

/* Every row of their layer is among the kept points, even one with no place. */
static int32_t *kept_points_named(vf_run *run, const vf_points *sites, const vf_kept_points *kept) {
    if (!sites->point_row)
        return vf_indices_named(run, sites->point_fid, sites->count, kept->ids, kept->count);
    int32_t *named = VF_NEW(run, int32_t, sites->count);
    for (size_t i = 0; named && i < sites->count; i++) {
        int64_t row = sites->point_row[i];
        named[i] = row == VF_NULL_ID ? -1 : (uint64_t)row < kept->count ? (int32_t)row : INT32_MAX;
    }
    return named;
}

static bool judge_sites(vf_run *run, const vf_points *points, const vf_input *input,
                        const vf_side_inputs *side, vorofit_verdict *made) {
    const vorofit_shapes *shapes = &input->shapes;
    vf_sites sites = {.count = points->count, .xy = points->xy};
    if (!has_fields(run, points, input, side))
        return false;
    if (vf_shapes_are_polygons(shapes))
        sites.feature =
            vf_indices_named(run, vf_points_labels(points), points->count,
                             points->src_fid ? shapes->ids : input->rows, shapes->feature_count);
    int32_t *site_point =
        side->extras.points.xy ? kept_points_named(run, points, &side->extras.points) : NULL;
    bool done =
        !vf_failed(run) && vf_verdict_judge(run, shapes, &side->extras, &sites, site_point, made);
    free(site_point);
    free(sites.feature);
    return done;
}

static bool judge_layer(vf_run *run, const vf_site_layer *layer, vf_input *input,
                        vorofit_verdict *made) {
    const vorofit_options *options = layer->options;
    bool are_places = vf_option_is_set(options, "schema") && vf_shapes_are_polygons(&input->shapes);
    vf_side_inputs side = {0};
    vf_map map = {0};
    vf_edge_rules edges = vf_site_layer_edges(layer, true);
    bool done = vf_side_inputs_read(run, options, VOROFIT_FOR_VERIFY, &edges, input, &side) &&
                (!are_places || vf_side_inputs_map(run, options, input, &side, &map)) &&
                vf_side_inputs_match(run, options, &map, input, &side) &&
                vf_side_inputs_settings(run, options, input, &side, &made->settings) &&
                (are_places ? vf_places_judge(run, &layer->points, &map, input, &side.extras, made)
                            : judge_sites(run, &layer->points, input, &side, made));
    input->origin.next = NULL;
    vf_map_free(&map);
    vf_side_inputs_free(&side);
    return done;
}

/* Sites that record no options may have been fitted without following the reprojected edges. If
 * they hold only so, the notice of the bend says by how much they miss the source. */
static bool judge_source(vf_run *run, vf_site_layer *sites, const char *path, const char *layer,
                         vf_input *input, vorofit_verdict *made) {
    if (!vf_site_layer_read_source(run, sites, path, layer, input) ||
        !judge_layer(run, sites, input, made))
        return false;
    if (made->found.holds || made->settings.following.bend == 0 || vf_site_layer_has_options(sites))
        return true;
    sites->edges_as_drawn = true;
    vf_input_free(input);
    *made = (vorofit_verdict){0};
    return vf_site_layer_read_source(run, sites, path, layer, input) &&
           judge_layer(run, sites, input, made);
}

static const char *hint_for(const vf_site_layer *sites) {
    if (vf_option_is_set(sites->options, "schema") && !vf_site_layer_has_options(sites))
        return "; a geocoder's table records no options, so repeat those of its fit, such as "
               "--tolerance, --map and --keep-points";
    return sites->points.stored ? "" : NO_METADATA;
}

void vf_job_verify(vf_run *run, const char *sites, const char *source, const char *layer,
                   const vorofit_options *options, vorofit_verdict **verdict) {
    if (verdict)
        *verdict = NULL;
    vf_site_layer stored = {0};
    vf_input input = {0};
    vorofit_verdict made = {0};
    if (!sites || !source)
        vf_record_failure(run, VOROFIT_ERROR_ARGUMENT,
                          "vorofit_verify_layer needs the sites and the source");
    else if (vf_site_layer_read(run, VOROFIT_FOR_VERIFY, sites, options, false, &stored) &&
             judge_source(run, &stored, source, layer, &input, &made))
        vf_verdict_conclude(run, &made, hint_for(&stored), verdict);
    vf_input_free(&input);
    vf_site_layer_free(&stored);
}
