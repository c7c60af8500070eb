/* The report of a tiled fit: the sum of its tiles' figures, in the form of any other fit's. */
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
    vf_following_repay(&whole.settings, &whole.source);
    memcpy(whole.repairs.count, sum.repairs, sizeof sum.repairs);
    memcpy(whole.reading.units, plan->layer->units, sizeof whole.reading.units);
    char *json = vf_report_text(run, &whole);
    vf_term_lines terms = vf_terms_compose(&whole.settings, 0, &sum.sites);
    bool ok =
        json &&
        vf_store_put(run, &plan->store, (vf_key){"terms", 0, 0},
                     (vf_section){terms.text, strlen(terms.text)}) &&
        vf_store_put(run, &plan->store, (vf_key){"report", 0, 0}, (vf_section){json, strlen(json)});
    free(json);
    return ok;
}
