/* Thinning a tile. Thinned sites guard no edge, so no fit could go on from them: it waits until the
 * neighbours are fitted. Tiles then thin in their order, each a little beyond its box, so a join is
 * thinned by the later of its two. plan.h has the distances. */
#include "core/pipeline/ladder.h"
#include "core/refine/thin/thin.h"
#include "core/tiles/borders.h"
#include "core/tiles/labels.h"
#include "core/tiles/offers.h"
#include "core/verify/window_sites.h"

typedef struct thinner {
    vf_run *run;
    const vf_plan *plan;
    int64_t tile;
    vf_metric metric;
    vf_box window;    /* the halo, less its margin */
    vf_offers offers; /* the free ones are all dropped, and those that are left added again */
    vf_tile_source source;
    vf_pslg graph;
    vf_areas areas;
    vf_labels labels; /* a site's face is the rank of its label */
    vf_fit fit;       /* a site that is not free has its offer as its origin */
    VF_LIST(vf_tile_site) added;
    VF_LIST(vf_site_name) dropped;
} thinner;

static void mark_within(thinner *t, int64_t tile, double radii, bool is_free) {
    vf_box zone = vf_tile_grown(t->plan->layer, &t->plan->tile[tile], radii);
    for (size_t i = 0; i < t->offers.count; i++) {
        vf_offer *offer = &t->offers.at[i];
        if (vf_window_holds(t->metric, zone, offer->site.xy))
            offer->is_dropped = is_free && !vf_site_is_kept(t->plan, offer->site);
    }
}

static void mark_free(thinner *t) {
    const vf_tile *tile = t->plan->tile;
    mark_within(t, t->tile, VF_THINNED, true);
    for (int64_t later = t->tile + 1; later < t->plan->tile_count; later++)
        if (vf_are_neighbours(t->metric, &tile[t->tile], &tile[later]))
            mark_within(t, later, VF_LEFT_TO_LATER, false);
}

static bool load_sites(thinner *t) {
    vf_sites *sites = &t->fit.sites;
    size_t count = t->offers.count;
    *sites = (vf_sites){.xy = VF_NEW(t->run, vf_vec2, count),
                        .feature = VF_NEW(t->run, int32_t, count),
                        .cell = VF_NEW(t->run, int32_t, count),
                        .origin = VF_NEW(t->run, int32_t, count)};
    for (size_t i = 0; !vf_failed(t->run) && i < count; i++) {
        const vf_offer *offer = &t->offers.at[i];
        if (vf_site_is_unwanted(t->plan->layer, offer->site))
            continue;
        sites->xy[sites->count] = offer->site.xy;
        sites->feature[sites->count] = (int32_t)offer->site.feature;
        sites->origin[sites->count++] = offer->is_dropped ? VF_GUARD_SITE : (int32_t)i;
        if (offer->is_dropped)
            (void)VF_PUSH(t->run, t->dropped, offer->name);
    }
    bool ok =
        !vf_failed(t->run) && vf_labels_collect(t->run, sites->feature, sites->count, &t->labels);
    for (size_t i = 0; ok && i < sites->count; i++)
        sites->cell[i] = vf_labels_rank(&t->labels, sites->feature[i]);
    return ok;
}

/* For the sites' faces, in place of the graph's. */
static bool name_areas(thinner *t) {
    if (!t->source.site_point)
        return true;
    free(t->areas.face_point);
    t->areas.face_point = VF_NEW(t->run, int32_t, t->labels.count);
    for (size_t i = 0; t->areas.face_point && i < t->fit.sites.count; i++)
        t->areas.face_point[t->fit.sites.cell[i]] = t->source.site_point[i];
    return t->areas.face_point != NULL;
}

/* Sites whose cells are clear of the window would only take a share of the budget. */
static bool weed(thinner *t) {
    vf_sites *sites = &t->fit.sites;
    bool *matters = vf_cells_meeting(t->run, t->metric, sites, t->window, VF_INSIDE_WINDOW);
    size_t kept = 0;
    for (size_t i = 0; matters && i < sites->count; i++)
        if (matters[i] || sites->origin[i] == VF_GUARD_SITE)
            vf_sites_move(sites, i, kept++);
    sites->count = kept;
    free(matters);
    return !vf_failed(t->run);
}

static bool thin(thinner *t, vf_problem *problem) {
    const vf_layer_terms *layer = t->plan->layer;
    if (!vf_tile_source_for(t->run, t->plan, vf_halo_excerpt(t->plan, t->tile), &t->fit.sites,
                            &t->source))
        return false;
    vf_repairs repairs = {0};
    bool ok =
        t->source.source.edge_count == 0 ||
        vf_tile_graph(t->run, layer, &t->source, (vf_division){0}, &t->graph, &t->areas, &repairs);
    free(repairs.places.at);
    if (!ok || (layer->is_lines ? t->graph.edge_count : t->graph.partition.link_count) == 0)
        return ok;
    vf_begin_stage(t->run, "fit");
    problem->given = (vf_given){.xy = t->fit.sites.xy, .count = t->fit.sites.count};
    t->areas.window = &t->window;
    return name_areas(t) && vf_thin(t->run, problem, &t->source.source, &t->areas, &t->fit);
}

static bool find_changes(thinner *t, int attempt) {
    vf_settings settings = t->plan->layer->settings;
    vf_problem problem = {.graph = &t->graph, .settings = &settings};
    vf_stand_on(attempt, &problem.attempt, &settings);
    if (problem.attempt.caution >= 1)
        return true;
    mark_free(t);
    bool ok = load_sites(t) && (t->dropped.count == 0 || (weed(t) && thin(t, &problem)));
    const vf_sites *sites = &t->fit.sites;
    for (size_t i = 0; ok && i < sites->count; i++)
        if (sites->origin[i] == VF_GUARD_SITE)
            ok = VF_PUSH(t->run, t->added,
                         (vf_tile_site){sites->xy[i], t->labels.at[sites->cell[i]]});
    return ok;
}

bool vf_thin_tile(vf_run *run, const vf_plan *plan, int64_t tile) {
    if (!vf_layer_is_thinned(plan->layer))
        return true;
    const vf_tile *own = &plan->tile[tile];
    thinner t = {run, plan, tile, vf_plan_metric(plan), .offers = {0}};
    t.window = vf_window_grown(t.metric, own->box, VF_TILE_HALO * own->radius);
    vf_tile_figures figures = {0};
    vf_begin_stage(run, "index");
    bool ok =
        vf_read_offers(run, plan, tile, tile, &t.offers, &figures) &&
        find_changes(&t, (int)figures.attempt) &&
        vf_packet_put(run, &plan->store, (vf_key){"thin", tile, 0},
                      &(vf_packet){.section = {[VF_FIT_ADDED] = VF_LIST_SECTION(t.added),
                                               [VF_FIT_DROPPED] = VF_LIST_SECTION(t.dropped)}});
    free(t.offers.at);
    free(t.added.at);
    free(t.dropped.at);
    vf_fit_free(&t.fit);
    free(t.labels.at);
    vf_areas_free(&t.areas);
    vf_pslg_free(&t.graph);
    vf_tile_source_free(&t.source);
    return ok;
}
