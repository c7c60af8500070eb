/* What a tiled fit comes to. Its report is the sum of its tiles' figures, in the usual form. */
#include <string.h>

#include "core/model/following.h"
#include "core/options/terms.h"
#include "core/pipeline/pipeline.h"
#include "core/tiles/steps.h"

static bool add_verdicts(vf_run *run, const vf_plan *plan, vf_tile_figures *sum) {
    bool ok = true;
    for (int64_t tile = 0; ok && tile < plan->tile_count; tile++) {
        vf_packet packet;
        ok = vf_packet_get(run, &plan->store, (vf_key){"verdict", tile, 0}, &packet);
        if (ok)
            vf_tile_figures_add(sum, packet.section[0].at);
        vf_packet_free(&packet);
    }
    return ok;
}

bool vf_report_tiles(vf_run *run, const vf_plan *plan) {
    vf_tile_figures sum = plan->layer->figures;
    if (!add_verdicts(run, plan, &sum))
        return false;
    vorofit_result whole = {
        .settings = plan->layer->settings,
        .source = {.shapes.feature_count = (size_t)sum.features, .edge_count = sum.edges},
        .fit.sites.count = (size_t)sum.sites.count,
        .verdict = {.holds = true, .deviation = sum.deviation},
        .seconds = sum.seconds,
        .tiles = plan->tile_count};
    if (plan->layer->has_points) { /* the report only asks whether they have places */
        whole.source.points =
            (vf_kept_points){.count = (size_t)plan->point_count, .xy = &plan->layer->box.low};
        whole.points = vf_count_points(plan, sum.kept_points);
    }
    int32_t some_key = 0; /* and whether they have keys */
    whole.source.matches.point_key = plan->polygon_key ? &some_key : NULL;
    vf_following_repay(&whole.settings, &whole.source);
    memcpy(whole.repairs.count, sum.repairs, sizeof sum.repairs);
    memcpy(whole.reading.units, plan->layer->units, sizeof whole.reading.units);
    char *json = vf_report_text(run, &whole);
    vf_term_lines terms = vf_terms_compose(
        &whole.settings, plan->layer->has_points ? VOROFIT_WITH_POINTS : 0, &sum.sites);
    bool ok =
        json &&
        vf_store_put(run, &plan->store, (vf_key){"terms", 0, 0},
                     (vf_section){terms.text, strlen(terms.text)}) &&
        vf_store_put(run, &plan->store, (vf_key){"report", 0, 0}, (vf_section){json, strlen(json)});
    free(json);
    return ok;
}

/* The fill is the last of a tile's sites. */
static bool count_fill(vf_run *run, const vf_plan *plan, int64_t tile, size_t *count) {
    vf_sites fill = {0};
    bool ok = !vf_layer_is_filled(plan->layer) ||
              vf_read_tile_sites(run, plan, (vf_key){"fill", tile, 0}, &fill, NULL);
    for (size_t i = 0; i < fill.count; i++)
        *count += !vf_site_is_unwanted(plan->layer, (vf_tile_site){fill.xy[i], fill.feature[i]});
    vf_sites_free(&fill);
    return ok;
}

bool vf_tile_result(vf_run *run, const vf_plan *plan, int64_t tile, vorofit_result *result) {
    vf_sites *sites = &result->fit.sites;
    result->settings = plan->layer->settings;
    bool ok = vf_read_tile_sites(run, plan, (vf_key){"sites", tile, 0}, sites, NULL);
    if (!ok || !plan->layer->has_points)
        return ok;
    size_t fill = 0;
    result->site_role = VF_NEW(run, uint8_t, sites->count);
    result->site_point = VF_NEW(run, int32_t, sites->count);
    ok = !vf_failed(run) && count_fill(run, plan, tile, &fill);
    for (size_t i = 0; ok && i < sites->count; i++) {
        vf_tile_site site = {sites->xy[i], sites->feature[i]};
        result->site_role[i] = vf_site_is_kept(plan, site) ? VOROFIT_ROLE_KEPT
                               : i + fill >= sites->count  ? VOROFIT_ROLE_FILL
                                                           : VOROFIT_ROLE_GUARD;
        result->site_point[i] = (int32_t)vf_label_point(plan, site.feature);
        sites->feature[i] = vf_label_feature(plan, sites->feature[i]);
    }
    return ok;
}
