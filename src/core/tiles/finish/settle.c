/* Settling: a tile's sites are those in its box that no fit dropped, whichever tile added them. One
 * that is in no box stays with that tile. */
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

typedef struct settler {
    vf_run *run;
    const vf_plan *plan;
    int32_t tile;
    vf_tile_figures figures;
    VF_LIST(int32_t) round; /* the tile and its neighbours, in order */
    vf_offers offers;       /* in its view */
} settler;

static bool read_fits(settler *s) {
    const vf_plan *plan = s->plan;
    const vf_tile *own = &plan->tile[s->tile];
    bool ok = true;
    for (int32_t other = 0; ok && other < plan->tile_count; other++) {
        if (other != s->tile && !vf_are_neighbours(vf_plan_metric(plan), own, &plan->tile[other]))
            continue;
        vf_packet packet;
        ok = vf_packet_get(s->run, &plan->store, (vf_key){"fit", other, 0}, &packet) &&
             vf_take_offers(s->run, vf_plan_metric(plan), own->view, other, &packet, &s->offers) &&
             VF_PUSH(s->run, s->round, other) && vf_poll(s->run);
        if (ok && other == s->tile)
            s->figures = *(const vf_tile_figures *)packet.section[VF_FIT_FIGURES].at;
        vf_packet_free(&packet);
    }
    vf_close_offers(&s->offers);
    return ok;
}

/* A site on a join goes to the earlier tile. */
static bool is_own(const settler *s, const vf_offer *offer) {
    vf_metric metric = vf_plan_metric(s->plan);
    if (offer->name.tile != s->tile &&
        !vf_window_holds(metric, s->plan->tile[s->tile].box, offer->site.xy))
        return false;
    for (size_t i = 0; i < s->round.count; i++)
        if (vf_window_holds(metric, s->plan->tile[s->round.at[i]].box, offer->site.xy))
            return s->round.at[i] == s->tile;
    return true;
}

bool vf_settle_tile(vf_run *run, const vf_plan *plan, int64_t tile) {
    settler s = {run, plan, (int32_t)tile, .offers = {0}};
    vf_begin_stage(run, "index");
    vf_tile_site *site = read_fits(&s) ? VF_NEW(run, vf_tile_site, s.offers.count) : NULL;
    size_t own = 0, others = s.offers.count;
    for (size_t i = 0; site && i < s.offers.count; i++)
        site[is_own(&s, &s.offers.at[i]) ? own++ : --others] = s.offers.at[i].site;
    free(s.offers.at);
    free(s.round.at);
    bool ok = site &&
              vf_thin_tile(run, plan, tile, (int)s.figures.attempt, site, s.offers.count, &own) &&
              vf_put_tile(run, plan, tile, vf_layer_is_filled(plan->layer), s.figures, site, own);
    free(site);
    return ok;
}
