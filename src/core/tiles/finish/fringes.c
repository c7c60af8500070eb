/* Taking in the fringes of other tiles, ever farther off, until none can have the nearest site to
 * any location in a tile. */
#include "core/diagram/diagram.h"
#include "core/tiles/steps.h"
#include "core/verify/window_sites.h"

/* More fringe sites than this are weeded, which bounds memory beside thousands of small tiles. */
#define MANY_SITES 200000

typedef struct gatherer {
    vf_run *run;
    const vf_plan *plan;
    const char *kind;
    vf_metric metric;
    vf_box box;
    vf_sites *sites;
    size_t weeded;   /* the count after the last weeding */
    double farthest; /* no location in the tile is farther from its nearest site */
} gatherer;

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

static void bound_distance(gatherer *g, size_t first) {
    vf_vec2 size = vf_window_size(g->metric, g->box);
    vf_vec3 centre = vf_to_space(g->metric, vf_box_centre(g->box));
    double chord = INFINITY;
    for (size_t i = first; i < g->sites->count; i++)
        chord = vf_min(chord, vf_length3(vf_sub3(vf_to_space(g->metric, g->sites->xy[i]), centre)));
    double distance = g->metric == VF_METRIC_SPHERE && isfinite(chord)
                          ? 2 * VF_EARTH_RADIUS * asin(vf_min(chord / 2, 1))
                          : chord;
    g->farthest = vf_min(g->farthest, distance + (size.x + size.y) / 2);
}

static bool weed(gatherer *g) {
    vf_sites *sites = g->sites;
    bool *matters = vf_cells_meeting(g->run, g->metric, sites, g->box, VF_INSIDE_WINDOW);
    if (!matters)
        return false;
    g->weeded = 0;
    for (size_t i = 0; i < sites->count; i++)
        if (matters[i]) {
            sites->xy[g->weeded] = sites->xy[i];
            sites->feature[g->weeded++] = sites->feature[i];
        }
    sites->count = g->weeded;
    free(matters);
    return true;
}

static bool take_fringe(gatherer *g, int64_t other) {
    size_t first = g->sites->count;
    if (!vf_read_tile_sites(g->run, g->plan, (vf_key){g->kind, other, 0}, g->sites, NULL))
        return false;
    bound_distance(g, first);
    return vf_poll(g->run) && (g->sites->count < g->weeded + MANY_SITES || weed(g));
}

bool vf_take_fringes(vf_run *run, const vf_plan *plan, int64_t tile, const char *kind,
                     vf_sites *sites) {
    gatherer *g = &(gatherer){
        run, plan, kind, vf_plan_metric(plan), plan->tile[tile].box, sites, sites->count, INFINITY};
    bool *is_taken = VF_NEW(g->run, bool, plan->tile_count), ok = is_taken != NULL;
    int64_t left = plan->tile_count - 1;
    bound_distance(g, 0);
    for (double reach = 0; ok && left > 0 && reach < g->farthest;) {
        reach = vf_min(g->farthest, vf_max(2 * reach, plan->tile[tile].radius));
        vf_box window = vf_window_grown(g->metric, g->box, reach);
        for (int64_t t = 0; ok && t < plan->tile_count; t++)
            if (t != tile && !is_taken[t] &&
                vf_windows_meet(g->metric, window, plan->tile[t].halo)) {
                is_taken[t] = true;
                left--;
                ok = take_fringe(g, t);
            }
    }
    free(is_taken);
    return ok;
}
