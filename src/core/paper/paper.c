/* The paper's outline, and the sites that its pairs become. */
#include "core/paper/paper.h"

#include <assert.h>

#include "core/paper/construction.h"

static bool reserve_sites(vf_paper *paper, size_t wanted) {
    vf_sites *sites = &paper->fit->sites;
    size_t xy = paper->site_capacity, feature = xy;
    return wanted <= paper->site_capacity ||
           (vf_grow(paper->run, &sites->xy, &xy, wanted, sizeof *sites->xy) &&
            vf_grow(paper->run, &sites->feature, &feature, wanted, sizeof *sites->feature) &&
            vf_grow(paper->run, &sites->cell, &paper->site_capacity, wanted, sizeof *sites->cell));
}

static bool place_sentinels(vf_paper *paper, const vf_paper_edge *edge) {
    const vf_pslg *graph = paper->graph;
    vf_sites *sites = &paper->fit->sites;
    if (!reserve_sites(paper, sites->count + 2 * paper->pairs.count))
        return false;
    for (size_t i = 0; i < 2 * paper->pairs.count; i++) {
        int32_t side = (int32_t)(i % 2), face = graph->face[2 * edge->index + side];
        int32_t feature =
            graph->edge_feature ? graph->edge_feature[edge->index] : graph->face_feature[face];
        if (feature == VF_NO_FEATURE && paper->settings->drop_outside)
            continue;
        sites->xy[sites->count] = vf_paper_sentinel(paper, edge, paper->pairs.at[i / 2], side);
        sites->feature[sites->count] = feature;
        sites->cell[sites->count++] = face;
    }
    return true;
}

static bool guard_edges(vf_paper *paper) {
    vf_paper_edge costliest = {0};
    size_t most = 0;
    int32_t shortened = 0, count = paper->graph->edge_count;
    for (int32_t e = 0; e < count; e++) {
        vf_paper_edge edge = vf_paper_edge_at(paper, e);
        if (!vf_progress(paper->run, (double)e / count) || !vf_paper_cover(paper, &edge) ||
            !place_sentinels(paper, &edge))
            return false;
        if (paper->pairs.count > most) {
            most = paper->pairs.count;
            costliest = edge;
        }
        if (paper->fit->sites.count > (size_t)paper->settings->max_sites)
            return vf_paper_refuse_count(paper, &costliest, (double)paper->fit->sites.count);
        shortened += edge.length > 4 * edge.largest;
    }
    const vf_settings *settings = paper->settings;
    if (shortened > count / 10 && settings->max_distance == 0 &&
        settings->method != VF_METHOD_NAIVE)
        vf_notice(paper->run,
                  "epsilon (%.3g) is so small that rounding limits the circles on %d of %d edges; "
                  "%sa larger --tolerance needs fewer sites",
                  paper->fit->paper.epsilon, shortened, count,
                  settings->epsilon == VF_EPSILON_LOCAL ? "" : "--epsilon local or ");
    return true;
}

static bool keep_initial_circles(vf_paper *paper) {
    for (int32_t v = 0; paper->settings->keep_circles && v < paper->graph->vertex_count; v++)
        if (!VF_PUSH(paper->run, paper->fit->circles,
                     (vf_circle){paper->graph->vertex[v], paper->radius[v]}))
            return false;
    return true;
}

bool vf_solve_as_paper(vf_run *run, const vf_problem *problem, vf_fit *fit) {
    const vf_pslg *graph = problem->graph;
    const vf_settings *settings = problem->settings;
    assert(graph->metric == VF_METRIC_PLANE);
    if (graph->edge_count == 0)
        return vf_fail(run, VOROFIT_ERROR_INPUT,
                       "no edge is left to guard; try a smaller --tolerance");
    vf_paper paper = {.run = run, .graph = graph, .settings = settings, .fit = fit};
    bool fitted = (paper.radius = VF_NEW(run, double, graph->vertex_count)) != NULL &&
                  (paper.sine = VF_NEW(run, double, graph->vertex_count)) != NULL &&
                  (paper.epsilon = VF_NEW(run, double, graph->edge_count)) != NULL &&
                  (paper.left = VF_NEW(run, vf_vec2, graph->edge_count)) != NULL &&
                  vf_paper_index(&paper) && vf_paper_initial_circles(&paper) &&
                  vf_paper_check_feasible(&paper) && keep_initial_circles(&paper) &&
                  guard_edges(&paper);
    vf_box_tree_free(&paper.tree);
    free(paper.near.at);
    free(paper.radius);
    free(paper.sine);
    free(paper.epsilon);
    free(paper.left);
    free(paper.pairs.at);
    return fitted;
}
