/* Settling: a tile's sites are those that it added and no later tile dropped. */
#include <string.h>

#include "core/tiles/steps.h"
#include "core/verify/window_sites.h"

static bool mark_dropped(vf_run *run, const vf_plan *plan, int64_t tile, bool *is_dropped,
                         size_t count) {
    bool ok = true;
    for (int64_t later = tile + 1; ok && later < plan->tile_count; later++) {
        if (!vf_windows_meet(vf_plan_metric(plan), plan->tile[tile].halo, plan->tile[later].halo))
            continue;
        vf_packet packet;
        ok = vf_packet_get(run, &plan->store, (vf_key){"fit", later, 0}, &packet) && vf_poll(run);
        const vf_site_name *name = packet.section[VF_FIT_DROPPED].at;
        for (size_t i = 0; i < VF_SECTION_COUNT(packet.section[VF_FIT_DROPPED], vf_site_name); i++)
            if (name[i].tile == tile && (size_t)name[i].number < count)
                is_dropped[name[i].number] = true;
        vf_packet_free(&packet);
    }
    return ok;
}

static bool put_sites(vf_run *run, const vf_plan *plan, vf_key key, const vf_tile_figures *figures,
                      vf_section sites) {
    vf_packet packet = {
        .section = {[VF_SITES_FIGURES] = VF_SECTION(figures, 1), [VF_SITES_SITES] = sites}};
    return vf_packet_put(run, &plan->store, key, &packet);
}

/* It leaves only the fringe in `site`. */
static bool put_fringe(vf_run *run, const vf_plan *plan, int64_t tile, vf_tile_site *site,
                       size_t count) {
    vf_sites sites = {.count = count, .xy = VF_NEW(run, vf_vec2, count)};
    for (size_t i = 0; sites.xy && i < count; i++)
        sites.xy[i] = site[i].xy;
    bool *reaches_out = sites.xy ? vf_cells_meeting(run, vf_plan_metric(plan), &sites,
                                                    plan->tile[tile].box, VF_OUTSIDE_WINDOW)
                                 : NULL;
    size_t kept = 0;
    for (size_t i = 0; reaches_out && i < count; i++)
        if (reaches_out[i])
            site[kept++] = site[i];
    bool ok = reaches_out && put_sites(run, plan, (vf_key){"fringe", tile, 0},
                                       &(vf_tile_figures){0}, VF_SECTION(site, kept));
    free(reaches_out);
    free(sites.xy);
    return ok;
}

static bool settle(vf_run *run, const vf_plan *plan, int64_t tile, const vf_packet *fit) {
    vf_tile_site *site = (vf_tile_site *)fit->section[VF_FIT_ADDED].at;
    size_t count = VF_SECTION_COUNT(fit->section[VF_FIT_ADDED], vf_tile_site), kept = 0;
    bool *is_dropped = VF_NEW(run, bool, count);
    bool ok = is_dropped && mark_dropped(run, plan, tile, is_dropped, count);
    bool drops_outside = plan->layer->settings.drop_outside && !plan->layer->is_lines;
    for (size_t i = 0; ok && i < count; i++) {
        if (is_dropped[i] || (drops_outside && site[i].feature == VF_NO_FEATURE))
            continue;
        site[kept++] = site[i];
        /* Verifiers look for a tile's sites nowhere else. */
        ok = vf_window_holds(vf_plan_metric(plan), plan->tile[tile].halo, site[i].xy) ||
             vf_fail(run, VOROFIT_ERROR_INTERNAL, "tile %lld has a site beyond its halo",
                     (long long)tile);
    }
    free(is_dropped);
    vf_tile_figures figures = *(const vf_tile_figures *)fit->section[VF_FIT_FIGURES].at;
    figures.sites = (vf_imprint){0};
    for (size_t i = 0; i < kept; i++)
        vf_imprint_add_site(&figures.sites, site[i].xy);
    return ok &&
           put_sites(run, plan, (vf_key){"sites", tile, 0}, &figures, VF_SECTION(site, kept)) &&
           put_fringe(run, plan, tile, site, kept);
}

bool vf_settle_tile(vf_run *run, const vf_plan *plan, int64_t tile) {
    vf_packet fit;
    vf_begin_stage(run, "index");
    bool ok = vf_packet_get(run, &plan->store, (vf_key){"fit", tile, 0}, &fit) &&
              settle(run, plan, tile, &fit);
    vf_packet_free(&fit);
    return ok;
}

bool vf_read_tile_sites(vf_run *run, const vf_plan *plan, vf_key key, vf_sites *sites,
                        vf_tile_figures *figures) {
    vf_packet packet;
    bool ok = vf_packet_get(run, &plan->store, key, &packet);
    const vf_tile_site *site = packet.section[VF_SITES_SITES].at;
    size_t count = VF_SECTION_COUNT(packet.section[VF_SITES_SITES], vf_tile_site);
    size_t wanted = sites->count + count + 1, xy_room = sites->count, feature_room = sites->count;
    ok = ok && vf_grow(run, &sites->xy, &xy_room, wanted, sizeof *sites->xy) &&
         vf_grow(run, &sites->feature, &feature_room, wanted, sizeof *sites->feature);
    for (size_t i = 0; ok && i < count; i++) {
        sites->xy[sites->count] = site[i].xy;
        sites->feature[sites->count++] = (int32_t)site[i].feature;
    }
    if (ok && figures)
        vf_tile_figures_add(figures, packet.section[VF_SITES_FIGURES].at);
    vf_packet_free(&packet);
    return ok;
}
