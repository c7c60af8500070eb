/* Finds out, before any site is made, that the construction cannot be carried out. */
#include <stdio.h>

#include "core/paper/construction.h"

typedef struct text {
    char at[256];
} text;

static bool is_global(const vf_paper *paper) {
    return paper->settings->epsilon == VF_EPSILON_GLOBAL;
}

static text cause_of_epsilon(const vf_paper *paper, const vf_paper_edge *edge) {
    const vf_paper_figures *figures = &paper->fit->paper;
    text cause;
    if (is_global(paper))
        snprintf(cause.at, sizeof cause.at,
                 "epsilon is %.3g, forced by the circle of radius %.3g at (%.10g, %.10g) and the "
                 "angle of %.3g degrees at (%.10g, %.10g)",
                 paper->epsilon[edge->index], figures->rho0, paper->tightest.x, paper->tightest.y,
                 figures->alpha_degrees, paper->sharpest.x, paper->sharpest.y);
    else
        snprintf(cause.at, sizeof cause.at, "epsilon is %.3g on the edge from (%.10g, %.10g)",
                 paper->epsilon[edge->index], edge->origin.x, edge->origin.y);
    return cause;
}

static text ways_out(const vf_paper *paper) {
    const vf_settings *settings = paper->settings;
    text ways;
    snprintf(ways.at, sizeof ways.at, "%s%s%s%sa larger --tolerance or --method compact",
             settings->method == VF_METHOD_NAIVE ? "--method sequential, " : "",
             settings->epsilon == VF_EPSILON_LOCAL ? "" : "--epsilon local, ",
             settings->convexify == VF_CHOICE_YES ? "--no-convexify, " : "",
             settings->max_distance > 0 ? "a larger --max-distance, " : "");
    return ways;
}

static const char *medium(const vf_paper *paper) {
    return paper->settings->storage_error > 0 ? "the output format" : "doubles";
}

/* In a corner of angle a, rounding moves the cells' borders by about noise / a. And its sentinels
 * must bend round their circle by more than the noise, or an inner one's cell runs out of the tip.
 */
static bool check_corner(vf_paper *paper, const vf_paper_edge *edge, int32_t corner) {
    double sine = paper->sine[corner], shift = edge->noise / sine;
    vf_vec2 at = paper->graph->vertex[corner];
    if (paper->graph->slack[edge->index] >= 6 * shift && paper->radius[corner] * sine >= 16 * shift)
        return true;
    return vf_fail(paper->run, VOROFIT_ERROR_INPUT,
                   "%s: too small for %s in the corner at (%.10g, %.10g); try %s",
                   cause_of_epsilon(paper, edge).at, medium(paper), at.x, at.y, ways_out(paper).at);
}

static bool check_corners(vf_paper *paper, const vf_paper_edge *edge) {
    return check_corner(paper, edge, edge->from) && check_corner(paper, edge, edge->to);
}

static bool check_epsilon(vf_paper *paper, const vf_paper_edge *edge) {
    return paper->epsilon[edge->index] >= 32 * edge->noise ||
           vf_fail(paper->run, VOROFIT_ERROR_INPUT, "%s: too small for %s; try %s",
                   cause_of_epsilon(paper, edge).at, medium(paper), ways_out(paper).at);
}

bool vf_paper_refuse_count(vf_paper *paper, const vf_paper_edge *edge, double least) {
    vf_vec2 end = paper->graph->vertex[edge->to];
    return vf_fail(paper->run, VOROFIT_ERROR_LIMIT,
                   "this method needs at least %.0f sites, and --max-sites is %lld. The edge "
                   "from (%.10g, %.10g) to (%.10g, %.10g) costs most, and %s; try a larger "
                   "--max-sites, %s",
                   floor(least), (long long)paper->settings->max_sites, edge->origin.x,
                   edge->origin.y, end.x, end.y, cause_of_epsilon(paper, edge).at,
                   ways_out(paper).at);
}

/* Adds a lower bound on the circles between two places on an edge. The distance to one other
 * edge is convex along this one, so its values at the two places bound every radius between. */
static bool count_circles(vf_paper *paper, const vf_paper_edge *edge, double from, double to,
                          double *count) {
    double span = to - from, middle = (from + to) / 2, room = vf_min(span / 64, edge->largest);
    vf_vec2 centre = vf_paper_point(edge, middle);
    if (!vf_paper_gather(paper, centre, centre, room))
        return false;
    int32_t nearest = -1;
    for (size_t i = 0; i < paper->near.count; i++) {
        double distance = vf_paper_distance(paper, centre, paper->near.at[i]);
        if (paper->near.at[i] != edge->index && distance < room) {
            room = distance;
            nearest = paper->near.at[i];
        }
    }
    if (nearest < 0) {
        *count += span / (2 * edge->largest);
        return true;
    }
    double widest = vf_max(vf_paper_distance(paper, vf_paper_point(edge, from), nearest),
                           vf_paper_distance(paper, vf_paper_point(edge, to), nearest));
    if (widest > 1.1 * room)
        return count_circles(paper, edge, from, middle, count) &&
               count_circles(paper, edge, middle, to, count);
    *count += span / (2 * vf_min(widest, edge->largest));
    return true;
}

static double sites_per_pair(const vf_paper *paper, int32_t edge) {
    const vf_pslg *graph = paper->graph;
    if (!paper->settings->drop_outside || graph->edge_feature)
        return 2;
    return (graph->face_feature[graph->face[2 * edge]] != VF_NO_FEATURE) +
           (graph->face_feature[graph->face[2 * edge + 1]] != VF_NO_FEATURE);
}

/* With `quick`, only what needs no search is counted; searches stop once the limit is passed. */
static bool check_count(vf_paper *paper, bool quick) {
    bool naive = paper->settings->method == VF_METHOD_NAIVE;
    double total = 0, most = -1, limit = (double)paper->settings->max_sites;
    int32_t costliest = 0;
    for (int32_t e = 0; e < paper->graph->edge_count && (quick || total <= limit); e++) {
        vf_paper_edge edge = vf_paper_edge_at(paper, e);
        double span = edge.last - edge.first, circles = 0;
        if (naive || quick)
            circles = span / (2 * (naive ? edge.epsilon : edge.largest));
        else if (span > edge.epsilon &&
                 !count_circles(paper, &edge, edge.first, edge.last, &circles))
            return false;
        total += sites_per_pair(paper, e) * vf_max(circles, 1);
        if (circles > most) {
            most = circles;
            costliest = e;
        }
    }
    vf_paper_edge edge = vf_paper_edge_at(paper, costliest);
    return total <= limit || vf_paper_refuse_count(paper, &edge, total);
}

static bool check_edges(vf_paper *paper, bool (*check)(vf_paper *, const vf_paper_edge *)) {
    for (int32_t e = 0; e < paper->graph->edge_count; e++) {
        vf_paper_edge edge = vf_paper_edge_at(paper, e);
        if (!check(paper, &edge))
            return false;
    }
    return true;
}

bool vf_paper_check_feasible(vf_paper *paper) {
    bool resolved = check_edges(paper, check_epsilon) && check_edges(paper, check_corners);
    return resolved && check_count(paper, true) && check_count(paper, false);
}
