/* Thinning a tile. Thinned sites guard no edge, so no fit could go on from them: it waits until the
 * neighbours are fitted. No cell that meets a join changes, so all tiles can do it at once. */
#include "core/model/clashes.h"
#include "core/pipeline/ladder.h"
#include "core/refine/thin/thin.h"
#include "core/tiles/borders.h"
#include "core/tiles/labels.h"
#include "core/tiles/steps.h"
#include "core/verify/window_sites.h"

typedef struct thinner {
    vf_run *run;
    const vf_plan *plan;
    const vf_tile *tile;
    vf_tile_source source;
    vf_pslg graph;
    vf_areas areas;
    vf_labels labels; /* a site's face is the rank of its label */
    vf_fit fit;       /* the tile's sites, then the others' */
} thinner;

/* Only the tile's own sites in its box are free. Each has its place in that order as its origin if
 * it is not. */
static bool load_sites(thinner *t, const vf_tile_site *all, size_t total, size_t count) {
    vf_sites *sites = &t->fit.sites;
    *sites = (vf_sites){.xy = VF_NEW(t->run, vf_vec2, total),
                        .feature = VF_NEW(t->run, int32_t, total),
                        .cell = VF_NEW(t->run, int32_t, total),
                        .origin = VF_NEW(t->run, int32_t, total)};
    for (size_t i = 0; !vf_failed(t->run) && i < total; i++) {
        vf_tile_site site = all[i];
        if (vf_site_is_unwanted(t->plan->layer, site))
            continue;
        bool is_free = i < count && !vf_site_is_kept(t->plan, site) &&
                       vf_window_holds(vf_plan_metric(t->plan), t->tile->box, site.xy);
        sites->xy[sites->count] = site.xy;
        sites->feature[sites->count] = (int32_t)site.feature;
        sites->origin[sites->count++] = is_free ? VF_GUARD_SITE : (int32_t)i;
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

/* The others' sites whose cells are clear of the box would only take a share of the budget. */
static bool weed(thinner *t, size_t count) {
    vf_sites *sites = &t->fit.sites;
    bool *matters =
        vf_cells_meeting(t->run, vf_plan_metric(t->plan), sites, t->tile->box, VF_INSIDE_WINDOW);
    size_t kept = 0;
    for (size_t i = 0; matters && i < sites->count; i++)
        if (matters[i] || sites->origin[i] < (int32_t)count)
            vf_sites_move(sites, i, kept++);
    sites->count = kept;
    free(matters);
    return !vf_failed(t->run);
}

static bool thin(thinner *t, vf_problem *problem) {
    const vf_layer_terms *layer = t->plan->layer;
    if (!vf_tile_source_for(t->run, t->plan, t->tile - t->plan->tile, &t->fit.sites, &t->source))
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
    t->areas.window = &t->tile->box;
    return name_areas(t) && vf_thin(t->run, problem, &t->source.source, &t->areas, &t->fit);
}

bool vf_thin_tile(vf_run *run, const vf_plan *plan, int64_t tile, int attempt, vf_tile_site *site,
                  size_t total, size_t *count) {
    thinner t = {run, plan, &plan->tile[tile], .fit = {.sites = {0}}};
    vf_settings settings = plan->layer->settings;
    vf_problem problem = {.graph = &t.graph, .settings = &settings};
    vf_stand_on(attempt, &problem.attempt, &settings);
    if (*count == 0 || problem.attempt.caution >= 1 ||
        !(vf_admitted(vf_layer_traits(plan->layer)) & VF_TRAIT_THINNING))
        return true;
    bool ok = load_sites(&t, site, total, *count) && (t.fit.sites.count == 0 || weed(&t, *count)) &&
              thin(&t, &problem);
    const vf_sites *sites = &t.fit.sites;
    size_t kept = 0;
    for (size_t i = 0; ok && i < sites->count; i++)
        if (sites->origin[i] < (int32_t)*count)
            site[kept++] = (vf_tile_site){sites->xy[i], t.labels.at[sites->cell[i]]};
    *count = kept;
    vf_fit_free(&t.fit);
    free(t.labels.at);
    vf_areas_free(&t.areas);
    vf_pslg_free(&t.graph);
    vf_tile_source_free(&t.source);
    return ok;
}
