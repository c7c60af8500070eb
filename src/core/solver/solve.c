/* The solver's steps, in order: sentinels, structure, search and finishing. */
#include "core/solver/solve.h"

#include "core/solver/cover/check.h"
#include "core/solver/finish/finish.h"
#include "core/solver/finish/prune.h"
#include "core/solver/given/given.h"
#include "core/solver/search/compact.h"
#include "core/solver/sentinel/sentinel.h"
#include "core/solver/structure/structure.h"

/* Where the steps end on the progress bar. */
#define SENTINELS_DONE 0.08
#define STRUCTURE_DONE 0.12
#define SEARCH_DONE 0.94

static bool write_sites(vf_run *run, const vf_pslg *pslg, const solver_graph *graph,
                        const site_set *set, vf_sites *sites) {
    sites->xy = VF_NEW(run, vf_vec2, set->site.count);
    sites->feature = VF_NEW(run, int32_t, set->site.count);
    sites->cell = VF_NEW(run, int32_t, set->site.count);
    if (!sites->xy || !sites->feature || !sites->cell)
        return false;
    for (size_t i = 0; i < set->site.count; i++) {
        int32_t half_edge = set->site.at[i].half_edge;
        const solver_edge *edge = &graph->edge.at[half_edge >> 1];
        sites->xy[i] = point_to_layer(set->site.at[i].at);
        sites->cell[i] = edge->face[half_edge & 1];
        sites->feature[i] = pslg->edge_feature ? pslg->edge_feature[edge->source]
                                               : pslg->face_feature[sites->cell[i]];
    }
    sites->count = set->site.count;
    return true;
}

static bool write_circles(vf_run *run, const solver_graph *graph, const cover *c, vf_fit *fit) {
    for (size_t e = 0; e < graph->edge.count; e++) {
        frame f = half_edge_frame(graph, 2 * (int32_t)e);
        for (size_t i = cover_first_disc(graph, c, e); i < cover_disc_end(graph, c, e); i++) {
            disc d = cover_disc(c, e, &f, i);
            if (!VF_PUSH(run, fit->circles, (vf_circle){point_to_layer(d.centre), sqrt(d.radius2)}))
                return false;
        }
    }
    return true;
}

static void begin_step(vf_run *run, vf_progress_part whole, double from, double to) {
    run->part = whole;
    (void)vf_narrow_progress(run, from, to);
}

static bool find_cover(vf_run *run, vf_progress_part whole, solver_graph *graph, cover *c) {
    const vf_pslg *pslg = graph->problem->graph;
    const vf_settings *settings = graph->problem->settings;
    bool compact = settings->method == VF_METHOD_COMPACT;
    begin_step(run, whole, 0, compact ? SENTINELS_DONE : SEARCH_DONE / 2);
    if (!first_cover(run, graph, settings, c))
        return false;
    if (!compact)
        return true;
    begin_step(run, whole, SENTINELS_DONE, STRUCTURE_DONE);
    if (graph->slack_use > 0 &&
        (!adopt_structure(run, graph, pslg, c) || !check_cover(run, graph, c, "structure", 0)))
        return false;
    begin_step(run, whole, STRUCTURE_DONE, SEARCH_DONE);
    return compact_cover(run, graph, settings->effort, c);
}

static bool finish_sites(vf_run *run, const solver_graph *graph, const cover *c,
                         const vf_pslg *pslg, site_set *set) {
    if (!site_set_build(run, graph, c, set) || !look_up_labels(run, graph, c, set))
        return false;
    vf_trim_heap(graph->edge.count);
    if (!break_ties(run, graph, c, set) || !check_sites(run, graph, c, set, "ties"))
        return false;
    pull_in_tips(graph, c, set);
    if (!check_sites(run, graph, c, set, "tips"))
        return false;
    return !vf_problem_prunes(graph->problem) ||
           (prune_outside(run, graph, c, pslg->face_feature, set) &&
            check_sites(run, graph, c, set, "pruning"));
}

/* Every polygon is one cell, and every edge between two is their bisector. */
static bool is_voronoi(const vf_pslg *pslg, const solver_graph *graph, const cover *c,
                       const vf_sites *sites) {
    size_t polygons = 0, inside = 0;
    for (int32_t i = 0; !pslg->edge_feature && i < pslg->face_count; i++)
        polygons += pslg->face_feature[i] != VF_NO_FEATURE;
    for (size_t i = 0; i < sites->count; i++)
        inside += sites->feature[i] != VF_NO_FEATURE;
    size_t shared = 0;
    for (size_t e = 0; polygons == inside && e < graph->edge.count; e++) {
        const int32_t *face = graph->edge.at[e].face;
        shared += c->visits[e] == SETTLED && pslg->face_feature[face[LEFT]] != VF_NO_FEATURE &&
                  pslg->face_feature[face[RIGHT]] != VF_NO_FEATURE;
    }
    return shared > 0 && shared + 1 >= polygons;
}

static bool fit_afresh(vf_run *run, solver_graph *graph, vf_fit *fit) {
    const vf_pslg *pslg = graph->problem->graph;
    const vf_settings *settings = graph->problem->settings;
    cover c = {0};
    site_set set = {0};
    vf_progress_part whole = run->part;
    bool ok = find_cover(run, whole, graph, &c);
    begin_step(run, whole, SEARCH_DONE, 1);
    ok = ok && finish_sites(run, graph, &c, pslg, &set) &&
         write_sites(run, pslg, graph, &set, &fit->sites) &&
         (!settings->keep_circles || write_circles(run, graph, &c, fit));
    run->part = whole;
    if (ok)
        fit->crowding = measure_crowding(graph, &c, &set);
    fit->is_voronoi = ok && is_voronoi(pslg, graph, &c, &fit->sites);
    site_set_free(&set);
    cover_free(&c);
    return ok;
}

bool SPACE(solve)(vf_run *run, const vf_problem *problem, vf_fit *fit) {
    solver_graph graph = {0};
    bool ok = solver_graph_build(run, problem, &graph) &&
              (problem->given.count > 0 ? fit_round_given : fit_afresh)(run, &graph, fit);
    solver_graph_free(&graph);
    return ok;
}

bool SPACE(locate_given)(vf_run *run, const vf_problem *problem, vf_sites *sites,
                         size_t *unguarded) {
    solver_graph graph = {0};
    bool ok =
        solver_graph_build(run, problem, &graph) && label_given(run, &graph, sites, unguarded);
    solver_graph_free(&graph);
    return ok;
}
