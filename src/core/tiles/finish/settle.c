/* Settling: a tile's sites are those in its box that no step dropped, whichever tile added them.
 * One that is in no box stays with that tile. */
#include "core/tiles/offers.h"
#include "core/verify/window_sites.h"

bool vf_put_sites(vf_run *run, const vf_plan *plan, vf_key key, const vf_tile_figures *figures,
                  vf_section sites) {
    vf_packet packet = {
        .section = {[VF_SITES_FIGURES] = VF_SECTION(figures, 1), [VF_SITES_SITES] = sites}};
    return vf_packet_put(run, &plan->store, key, &packet);
}

/* It leaves only the fringe in `site`. */
static bool put_fringe(vf_run *run, const vf_plan *plan, vf_key key, vf_tile_site *site,
                       size_t count) {
    vf_sites sites = {.count = count, .xy = VF_NEW(run, vf_vec2, count)};
    for (size_t i = 0; sites.xy && i < count; i++)
        sites.xy[i] = site[i].xy;
    bool *reaches_out = sites.xy ? vf_cells_meeting(run, vf_plan_metric(plan), &sites,
                                                    plan->tile[key.number].box, VF_OUTSIDE_WINDOW)
                                 : NULL;
    size_t kept = 0;
    for (size_t i = 0; reaches_out && i < count; i++)
        if (reaches_out[i])
            site[kept++] = site[i];
    bool ok =
        reaches_out && vf_put_sites(run, plan, key, &(vf_tile_figures){0}, VF_SECTION(site, kept));
    free(reaches_out);
    free(sites.xy);
    return ok;
}

bool vf_put_tile(vf_run *run, const vf_plan *plan, int64_t tile, bool awaits_fill,
                 vf_tile_figures figures, vf_tile_site *site, size_t count) {
    size_t kept = 0;
    figures.sites = (vf_imprint){0};
    for (size_t i = 0; i < count; i++) {
        if (!awaits_fill && vf_site_is_unwanted(plan->layer, site[i]))
            continue;
        /* Verifiers look for a tile's sites nowhere else. */
        if (!vf_window_holds(vf_plan_metric(plan), plan->tile[tile].halo, site[i].xy))
            return vf_fail(run, VOROFIT_ERROR_INTERNAL, "tile %lld has a site beyond its halo",
                           (long long)tile);
        figures.kept_points += !awaits_fill && vf_site_is_kept(plan, site[i]);
        vf_imprint_add_site(&figures.sites, site[i].xy);
        site[kept++] = site[i];
    }
    return vf_put_sites(run, plan, (vf_key){awaits_fill ? "guards" : "sites", tile, 0}, &figures,
                        VF_SECTION(site, kept)) &&
           put_fringe(run, plan, (vf_key){awaits_fill ? "rim" : "fringe", tile, 0}, site, kept);
}

/* `round` has the tile and its neighbours, in order. A site on a join goes to the earlier tile. */
static bool is_own(const vf_plan *plan, int64_t tile, const int32_t *round, size_t count,
                   const vf_offer *offer) {
    vf_metric metric = vf_plan_metric(plan);
    if (offer->name.tile % plan->tile_count != tile &&
        !vf_window_holds(metric, plan->tile[tile].box, offer->site.xy))
        return false;
    for (size_t i = 0; i < count; i++)
        if (vf_window_holds(metric, plan->tile[round[i]].box, offer->site.xy))
            return round[i] == tile;
    return true;
}

bool vf_settle_tile(vf_run *run, const vf_plan *plan, int64_t tile) {
    vf_offers offers = {0};
    vf_tile_figures figures = {0};
    vf_begin_stage(run, "index");
    /* The caller may have left thinning out. */
    bool is_thinned = vf_layer_is_thinned(plan->layer) &&
                      plan->store.get("thin", tile, 0, &(size_t){0}, plan->store.user);
    int32_t *round = VF_NEW(run, int32_t, plan->tile_count);
    size_t count = 0, own = 0;
    for (int32_t t = 0; round && t < plan->tile_count; t++)
        if (t == tile || vf_are_neighbours(vf_plan_metric(plan), &plan->tile[tile], &plan->tile[t]))
            round[count++] = t;
    bool ok = round &&
              vf_read_offers(run, plan, tile, is_thinned ? plan->tile_count : 0, &offers, &figures);
    vf_tile_site *site = ok ? VF_NEW(run, vf_tile_site, offers.count) : NULL;
    for (size_t i = 0; site && i < offers.count; i++)
        if (is_own(plan, tile, round, count, &offers.at[i]))
            site[own++] = offers.at[i].site;
    free(offers.at);
    free(round);
    ok = site && vf_put_tile(run, plan, tile, vf_layer_is_filled(plan->layer), figures, site, own);
    free(site);
    return ok;
}
