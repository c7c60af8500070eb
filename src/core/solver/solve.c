/* The solver's stages, in order. */
#include "core/solver/solve.h"

#include "core/solver/finish/finish.h"
#include "core/solver/finish/prune.h"
#include "core/solver/search/compact.h"
#include "core/solver/sentinel/sentinel.h"
#include "core/solver/structure/structure.h"

/* The search may take out this many sites per edge, so they do not count towards the limit yet. */
#define COMPACTION 6

static bool write_sites(vf_run *run, const vf_pslg *graph, const net *n, const roster *r,
                        vf_sites *sites) {
    sites->xy = VF_NEW(run, vf_vec2, r->site.count);
    sites->feature = VF_NEW(run, int32_t, r->site.count);
    sites->cell = VF_NEW(run, int32_t, r->site.count);
    if (!sites->xy || !sites->feature || !sites->cell)
        return false;
    for (size_t i = 0; i < r->site.count; i++) {
        int32_t half_edge = r->site.at[i].half_edge;
        const net_edge *edge = &n->edge.at[half_edge >> 1];
        sites->xy[i] = point_to_layer(r->site.at[i].at);
        sites->cell[i] = edge->face[half_edge & 1];
        sites->feature[i] = graph->edge_feature ? graph->edge_feature[edge->source]
                                                : graph->face_feature[sites->cell[i]];
    }
    sites->count = r->site.count;
    return true;
}

static bool write_circles(vf_run *run, const net *n, const cover *c, vf_fit *fit) {
    for (size_t e = 0; e < n->edge.count; e++) {
        frame f = net_frame(n, 2 * (int32_t)e);
        for (size_t i = cover_first_disc(n, c, e); i < cover_disc_end(n, c, e); i++) {
            disc d = cover_disc(c, e, &f, i);
            if (!VF_PUSH(run, fit->circles, (vf_circle){point_to_layer(d.centre), sqrt(d.radius2)}))
                return false;
        }
    }
    return true;
}

/* The sentinels stand as far out as the other edges allow. */
static void measure_room(net *n, const cover *c) {
    for (size_t e = 0; e < n->edge.count; e++) {
        double apart2 = HUGE_VAL;
        for (const piece *p = c->piece + c->first[e]; p < c->piece + c->first[e + 1]; p++)
            apart2 = vf_min(apart2, distance2(p->site[LEFT], p->site[RIGHT]));
        n->edge.at[e].room = 0.5 * sqrt(apart2);
    }
}

/* No piece is longer than its discs are wide, so a small largest distance can be refused at once.
 */
static bool check_length(vf_run *run, const net *n, const vf_settings *settings) {
    double pieces = 0;
    for (int32_t e = 0; settings->max_distance > 0 && e < (int32_t)n->edge.count; e++)
        pieces += net_frame(n, 2 * e).length / (2 * n->max_radius);
    return 2 * pieces <= (double)settings->max_sites ||
           vf_fail(run, VOROFIT_ERROR_LIMIT,
                   "with --max-distance %g the borders alone need about %.2g sites, more than "
                   "--max-sites %lld; raise either",
                   settings->max_distance, 2 * pieces, (long long)settings->max_sites);
}

static bool find_cover(vf_run *run, net *n, const vf_pslg *graph, const vf_settings *settings,
                       cover *c) {
    bool compact = settings->method == VF_METHOD_COMPACT;
    if (!check_length(run, n, settings) ||
        !sentinel_cover(run, n, settings->max_sites,
                        compact ? COMPACTION * (int64_t)n->edge.count : 0, c))
        return false;
    if (!compact)
        return true;
    measure_room(n, c);
    return (n->boldness == 0 || adopt_structure(run, n, graph, c)) &&
           compact_cover(run, n, settings->effort, c);
}

static bool finish_sites(vf_run *run, const net *n, const cover *c, const vf_pslg *graph,
                         const vf_settings *settings, roster *r) {
    if (!roster_build(run, n, c, r) || (n->boldness > 0 && !break_ties(run, n, c, r)))
        return false;
    pull_in_tips(n, c, r);
    /* With a largest distance, the sites along outer borders are needed to keep it. */
    bool prune = settings->drop_outside && !graph->edge_feature && settings->max_distance == 0;
    return !prune || prune_outside(run, n, c, graph->face_feature, r);
}

/* Every polygon is one cell, and every edge between two is their bisector. */
static bool is_voronoi(const vf_pslg *graph, const net *n, const cover *c, const vf_sites *sites) {
    size_t polygons = 0, inside = 0;
    for (int32_t i = 0; !graph->edge_feature && i < graph->face_count; i++)
        polygons += graph->face_feature[i] != VF_NO_FEATURE;
    for (size_t i = 0; i < sites->count; i++)
        inside += sites->feature[i] != VF_NO_FEATURE;
    size_t shared = 0;
    for (size_t e = 0; polygons == inside && e < n->edge.count; e++) {
        const int32_t *face = n->edge.at[e].face;
        shared += c->visits[e] == SETTLED && graph->face_feature[face[LEFT]] != VF_NO_FEATURE &&
                  graph->face_feature[face[RIGHT]] != VF_NO_FEATURE;
    }
    return shared > 0 && shared + 1 >= polygons;
}

bool SPACE(solve)(vf_run *run, const vf_problem *problem, vf_fit *fit) {
    const vf_pslg *graph = problem->graph;
    const vf_settings *settings = problem->settings;
    net n = {0};
    cover c = {0};
    roster r = {0};
    bool ok = net_build(run, problem, &n) && find_cover(run, &n, graph, settings, &c) &&
              finish_sites(run, &n, &c, graph, settings, &r) &&
              write_sites(run, graph, &n, &r, &fit->sites) &&
              (!settings->keep_circles || write_circles(run, &n, &c, fit));
    fit->is_voronoi = ok && is_voronoi(graph, &n, &c, &fit->sites);
    roster_free(&r);
    cover_free(&c);
    net_free(&n);
    return ok;
}
