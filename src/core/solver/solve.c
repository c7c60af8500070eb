/* The solver's steps, in order: matching, sentinels, structure, search and finishing. */
#include "core/solver/solver.h"

#include "core/solver/cover/check.h"
#include "core/solver/finish/finish.h"
#include "core/solver/given/refit.h"
#include "core/solver/search/compact.h"
#include "core/solver/structure/structure.h"

/* Where the sentinels end on the progress bar, by their rough share of the time. */
#define SENTINELS_DONE 0.08
#define STRUCTURE_DONE 0.12 /* likewise the structure */
#define SEARCH_DONE 0.94    /* and the search */

static void begin_step(vf_run *run, vf_progress_part whole, double from, double to) {
    run->part = whole;
    (void)vf_narrow_progress(run, from, to);
}

/* Structure is sought among whole faces, which a subgraph does not have. */
static bool improve(vf_run *run, vf_progress_part whole, subgraph *draft) {
    solver_graph *graph = &draft->graph;
    begin_step(run, whole, SENTINELS_DONE, STRUCTURE_DONE);
    if (subgraph_is_whole(draft) && graph->slack_use > 0 &&
        !(adopt_structure(run, graph, &draft->cover) &&
          check_cover(run, graph, &draft->cover, "structure", 0)))
        return false;
    begin_step(run, whole, STRUCTURE_DONE, SEARCH_DONE);
    return graph->edge.count == 0 ||
           compact_cover(run, graph, graph->problem->settings->effort, &draft->cover);
}

static bool find_cover(refit *r, vf_progress_part whole, subgraph *draft) {
    bool compact = r->graph->problem->settings->method == VF_METHOD_COMPACT;
    begin_step(r->run, whole, 0, compact ? SENTINELS_DONE : SEARCH_DONE / 2);
    if (!guard_wanted(r, draft) || (compact && !improve(r->run, whole, draft)))
        return false;
    assert(cover_is_whole(&draft->graph, &draft->cover));
    return label_draft(r, draft);
}

static bool finish_sites(const refit *r, const subgraph *draft, site_set *set) {
    vf_run *run = r->run;
    const solver_graph *graph = &draft->graph;
    const cover *c = &draft->cover;
    if (!site_set_build(run, graph, c, set) || !look_up_labels(run, graph, c, set) ||
        (graph->drops_outside && !yield_stems(run, graph, c, set, r->label)))
        return false;
    vf_trim_heap(graph->edge.count);
    if (!break_ties(run, graph, c, set) || !check_sites(run, graph, c, set, "ties"))
        return false;
    pull_in_tips(graph, c, set);
    return check_sites(run, graph, c, set, "tips");
}

/* Per standing site, or per site of the draft where none stand. */
static bool *find_inner_guards(const refit *r, const subgraph *draft, const site_set *set) {
    const cover *c = &draft->cover;
    bool *is_inner = VF_NEW(r->run, bool, set->site.count + r->standing.site.count);
    for (size_t e = 0; is_inner && e < draft->graph.edge.count; e++) {
        if (edge_loses_twins(r->graph, &draft->graph.edge.at[e]))
            continue;
        for (size_t k = 2 * c->first[e]; k < 2 * c->first[e + 1]; k++)
            is_inner[set->in_standing ? set->in_standing[set->of_piece[k]] : set->of_piece[k]] =
                true;
    }
    return is_inner;
}

/* Where discs have a largest size, only the guards of outer borders keep cells to it. */
static bool gather_and_mark_spares(refit *r, const subgraph *draft, site_set *set, vf_fit *fit) {
    const vf_problem *problem = r->graph->problem;
    if (!r->graph->drops_outside || problem->settings->max_distance > 0 ||
        problem->whole.largest_radius > 0)
        return gather_sites(r, set);
    bool *is_inner = find_inner_guards(r, draft, set);
    if (is_inner && gather_sites(r, set))
        fit->is_spare = VF_NEW(r->run, bool, set->site.count);
    for (int32_t i = 0; fit->is_spare && (size_t)i < set->site.count; i++) {
        int32_t site = set->in_standing ? set->in_standing[i] : i;
        fit->is_spare[i] = !is_inner[site] && !is_given(r, site);
    }
    free(is_inner);
    return fit->is_spare != NULL;
}

static bool write_sites(const refit *r, const site_set *set, vf_sites *sites) {
    const vf_pslg *pslg = r->graph->problem->graph;
    size_t count = set->site.count;
    *sites = (vf_sites){count,
                        VF_NEW(r->run, vf_vec2, count),
                        VF_NEW(r->run, int32_t, count),
                        VF_NEW(r->run, int32_t, count),
                        set->in_standing ? VF_NEW(r->run, int32_t, count) : NULL,
                        r->given->fixed_count};
    if (vf_failed(r->run))
        return false;
    for (size_t i = 0; i < count; i++) {
        int32_t half_edge = set->site.at[i].half_edge;
        const solver_edge *edge = &r->graph->edge.at[half_edge >> 1];
        if (set->in_standing)
            sites->origin[i] =
                is_given(r, set->in_standing[i]) ? set->in_standing[i] : VF_GUARD_SITE;
        int32_t origin = vf_site_origin(sites, i);
        sites->xy[i] = origin >= 0 ? r->given->xy[origin] : point_to_layer(set->site.at[i].at);
        sites->cell[i] = edge->face[half_edge & 1];
        sites->feature[i] = pslg->edge_feature ? pslg->edge_feature[edge->source]
                                               : pslg->face_feature[sites->cell[i]];
    }
    return true;
}

static bool write_circle(vf_run *run, disc d, vf_fit *fit) {
    return VF_PUSH(run, fit->circles,
                   (vf_circle){point_to_layer(d.centre), sqrt(vf_max(d.radius2, 0))});
}

/* Those that stand, and then the draft's. The edges at a vertex share a disc, which comes with the
 * vertex's outgoing half-edge. */
static bool write_circles(const refit *r, const subgraph *draft, vf_fit *fit) {
    const standing *st = &r->standing;
    for (int32_t e = 0; st->of_edge && e < (int32_t)r->graph->edge.count; e++) {
        size_t pieces = st->of_edge[e].count, end = pieces + is_outgoing(r->graph, 2 * e + 1);
        for (size_t i = !is_outgoing(r->graph, 2 * e); pieces > 0 && i < end; i++)
            if (!write_circle(r->run, standing_disc(st, e, i), fit))
                return false;
    }
    const solver_graph *graph = &draft->graph;
    const cover *c = &draft->cover;
    for (size_t e = 0; e < graph->edge.count; e++) {
        frame f = half_edge_frame(graph, 2 * (int32_t)e);
        for (size_t i = cover_first_disc(graph, c, e); i < cover_disc_end(graph, c, e); i++)
            if (!write_circle(r->run, cover_disc(c, e, &f, i), fit))
                return false;
    }
    return true;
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

bool SPACE(solve)(vf_run *run, const vf_problem *problem, vf_fit *fit) {
    solver_graph graph = {0};
    refit r = {0};
    subgraph draft = {0};
    site_set set = {0};
    vf_progress_part whole = run->part;
    bool ok = solver_graph_build(run, problem, &graph) && refit_start(run, &graph, &r) &&
              find_cover(&r, whole, &draft);
    begin_step(run, whole, SEARCH_DONE, 1);
    ok = ok && (draft.graph.edge.count == 0 || finish_sites(&r, &draft, &set));
    /* The few new sites among old ones say nothing of the layer. */
    if (ok && problem->given.count == problem->given.fixed_count)
        fit->crowding = measure_crowding(&draft.graph, &draft.cover, &set);
    ok = ok && gather_and_mark_spares(&r, &draft, &set, fit) &&
         write_sites(&r, &set, &fit->sites) &&
         (!problem->settings->keep_circles || write_circles(&r, &draft, fit));
    run->part = whole;
    if (ok && subgraph_is_whole(&draft))
        fit->is_voronoi = is_voronoi(problem->graph, &graph, &draft.cover, &fit->sites);
    site_set_free(&set);
    subgraph_free(&draft);
    refit_free(&r);
    solver_graph_free(&graph);
    return ok;
}

bool SPACE(locate_given)(vf_run *run, const vf_problem *problem, vf_sites *sites,
                         size_t *unguarded) {
    assert(problem->given.count > 0);
    solver_graph graph = {0};
    refit r = {0};
    site_set set = {0};
    bool ok = solver_graph_build(run, problem, &graph) && refit_start(run, &graph, &r) &&
              label_sites(&r) && gather_sites(&r, &set) && write_sites(&r, &set, sites);
    for (size_t i = 0; i < r.wanted.count; i++)
        *unguarded += !edge_loses_twins(&graph, &graph.edge.at[r.wanted.at[i]]);
    site_set_free(&set);
    refit_free(&r);
    solver_graph_free(&graph);
    return ok;
}
