/* The solver's own copy of the graph, and the limits that each edge's slack sets on its pairs. It
 * is a copy because its vertices are points of the space, and because blunting spikes adds edges.
 */
#ifndef VF_SOLVER_COVER_SOLVER_GRAPH_H
#define VF_SOLVER_COVER_SOLVER_GRAPH_H

#include <string.h>

#include "core/model/problem.h"
#include "core/model/tolerance.h"
#include "core/solver/cover/tree.h"

#define solver_graph_build SPACE(solver_graph_build)
#define solver_graph_free SPACE(solver_graph_free)
#define half_edge_sector SPACE(half_edge_sector)
#define half_edge_flanks_spike SPACE(half_edge_flanks_spike)
#define blunt_spikes SPACE(blunt_spikes)
#define edge_tree_build SPACE(edge_tree_build)
#define edge_tree_locate SPACE(edge_tree_locate)

/* The widest corner whose tip is drawn back at the end. There a stray counts twentyfold. */
#define SPIKE_ANGLE 0.1

/* Of T: the slack that is spent on an outer border whose twins are dropped. Ground that its polygon
 * loses may go to a far one's cell, so this stays within what the verifier puts down to rounding.
 */
#define SHORE_SLACK (1.0 / 1024)

/* Edges, sites or spans for one thread at a time: enough to outweigh handing them out. */
#define TASK_SIZE 2048
/* NOLINTBEGIN(bugprone-macro-parentheses) */
#define EACH_OF_TASK(i, task, count)                                                               \
    for (size_t i = TASK_SIZE * (task); i < (count) && i < TASK_SIZE * ((task) + 1); i++)
/* NOLINTEND(bugprone-macro-parentheses) */

static inline size_t task_count(size_t items) {
    return items / TASK_SIZE + 1;
}

/* Edge e has the half-edges 2e, which leaves vertex[0], and 2e + 1. */
typedef struct solver_edge {
    int32_t vertex[2];
    int32_t face[2]; /* LEFT and RIGHT */
    int32_t turn[2]; /* per half-edge: the next one clockwise about its vertex */
    int32_t source;  /* the edge of the vf_pslg that it lies on */
    /* The sine of half its sharpest corner. A ridge that strays by d moves that tip by d / this.
     */
    float bluntness;
    double clearance; /* about the gap to the nearest other edge; infinite until it is measured */
    double slack;
} solver_edge;

typedef struct solver_graph {
    const vf_problem *problem;       /* that it was built from */
    const struct standing *standing; /* what stands round a subgraph, or NULL */
    VF_LIST(point) vertex;
    VF_LIST(solver_edge) edge;
    int32_t *outgoing;      /* per vertex: a half-edge that leaves it */
    int32_t *degree;        /* per vertex */
    double error;           /* how far rounding may move a site */
    double max_radius;      /* of any disc */
    double slack_use;       /* 0 to 1: scales the shares of the slack that are spent by choice */
    double leeway;          /* added to the slack where rounding needs it, and never by choice */
    double widest_stray;    /* the most that any edge's limits.stray can be */
    double spacing;         /* between sites: what other programs need to tell them apart */
    bool spacing_is_strict; /* or else it yields where edges are nearer than that */
    /* Whether a pair may stand on both sides of a face where that is thinner than the slack. The
     * face then has no site there, and the pair's labels have to be looked up. */
    bool may_straddle;
    bool drops_outside;
} solver_graph;

/* What limits the pairs of one edge. */
typedef struct limits {
    double stray;    /* how far a ridge may stray by choice */
    double leverage; /* the largest ratio of a pair's range to its distance from the edge */
    double noise;    /* rounding in a squared range, per unit of range */
    double spacing;  /* the least between a new site and any other */
} limits;

bool solver_graph_build(vf_run *run, const vf_problem *problem, solver_graph *graph);
void solver_graph_free(solver_graph *graph);

/* An empty graph with the same limits. */
static inline solver_graph solver_graph_like(const solver_graph *graph) {
    solver_graph like = *graph;
    memset(&like.vertex, 0, sizeof like.vertex);
    memset(&like.edge, 0, sizeof like.edge);
    like.outgoing = like.degree = NULL;
    return like;
}

/* The angle from a half-edge clockwise to the next, above 0 and up to a full turn. */
double half_edge_sector(const solver_graph *graph, int32_t half_edge);

/* Whether a corner on either side of a half-edge, at its start, is a spike. */
bool half_edge_flanks_spike(const solver_graph *graph, int32_t half_edge);

/* Cuts the tips off the spikes that are too sharp for any pair of rounded sites. */
bool blunt_spikes(vf_run *run, solver_graph *graph);

/* A tree whose items are the edges, with a box round each. */
bool edge_tree_build(vf_run *run, const solver_graph *graph, tree *edges);

/* The half-edge nearest to a point that has it on its left, which tells the point's face. */
int32_t edge_tree_locate(const solver_graph *graph, const tree *edges, point site);

static inline int32_t half_edge_origin(const solver_graph *graph, int32_t half_edge) {
    return graph->edge.at[half_edge >> 1].vertex[half_edge & 1];
}

static inline bool is_outgoing(const solver_graph *graph, int32_t half_edge) {
    return graph->outgoing[half_edge_origin(graph, half_edge)] == half_edge;
}

static inline int32_t face_left_of(const solver_graph *graph, int32_t half_edge) {
    return graph->edge.at[half_edge >> 1].face[half_edge & 1];
}

/* The next half-edge clockwise about the same vertex. */
static inline int32_t half_edge_turn(const solver_graph *graph, int32_t half_edge) {
    return graph->edge.at[half_edge >> 1].turn[half_edge & 1];
}

static inline frame half_edge_frame(const solver_graph *graph, int32_t half_edge) {
    return frame_between(graph->vertex.at[half_edge_origin(graph, half_edge)],
                         graph->vertex.at[half_edge_origin(graph, half_edge ^ 1)]);
}

/* Whether the edge is an outer border whose outer sites will be dropped. Another polygon's cell
 * then comes up to it, and must not stray over it at all. */
static inline bool edge_loses_twins(const solver_graph *graph, const solver_edge *e) {
    if (!graph->drops_outside)
        return false;
    const int32_t *feature = graph->problem->graph->face_feature;
    return feature[e->face[LEFT]] == VF_NO_FEATURE || feature[e->face[RIGHT]] == VF_NO_FEATURE;
}

/* Whether the edge only parts the areas of two fixed sites. */
static inline bool edge_is_cut(const solver_graph *graph, int32_t edge) {
    const vf_pslg *pslg = graph->problem->graph;
    const solver_edge *own = &graph->edge.at[edge];
    return graph->problem->given.fixed_count > 0 &&
           !(pslg->edge_line && pslg->edge_line[own->source] >= 0) &&
           pslg->face_feature[own->face[LEFT]] == pslg->face_feature[own->face[RIGHT]];
}

/* What breaking ties may spend a share of, and so what matching must allow. */
static inline double edge_spare_slack(const solver_graph *graph, const solver_edge *e) {
    return edge_loses_twins(graph, e)
               ? vf_min(e->slack, SHORE_SLACK * graph->problem->settings->tolerance)
               : e->slack;
}

static inline limits edge_limits(const solver_graph *graph, int32_t edge) {
    const solver_edge *e = &graph->edge.at[edge];
    /* A pair that strayed by more than the gap to the next edge could end up in another face. */
    double slack = edge_loses_twins(graph, e) ? 0 : vf_min(e->slack, e->clearance);
    /* At a tenth of the clearance, the spacing leaves pairs their choice of places. */
    double spacing =
        graph->spacing_is_strict ? graph->spacing : vf_min(graph->spacing, 0.1 * e->clearance);
    /* Sites nearer together than an edge's allowed stray look alike to that edge, which could then
     * use one that belongs to another face. So sites stay farther apart than any edge may stray,
     * and than the few dozen rounding errors within which sites count as abreast. */
    spacing =
        vf_max(vf_max(spacing, 32 * graph->error), vf_min(2 * graph->widest_stray, e->clearance));
    double for_rounding =
        vf_min(e->slack + graph->leeway, graph->may_straddle ? HUGE_VAL : e->clearance);
    return (limits){graph->slack_use * VF_SHARE_OF_SEARCH * slack * e->bluntness,
                    VF_SHARE_OF_ROUNDING * for_rounding / graph->error, 2 * graph->error, spacing};
}

/* The allowance: by how much another site's squared range at s may fall short of a pair's. Twice
 * this, divided by 4h, bounds how far the ridge strays. That is also kept under an eighth of h, so
 * that no site from the other side passes for a twin. */
static inline double allowance(const limits *l, offset pair, double s) {
    double h = fabs(pair.h);
    return 2 * vf_min(l->stray, h / 8) * h +
           l->noise * (fabs(s - pair.t) + (DIMS == 2 ? h : sqrt(pair.q)));
}

/* Whether two sites on opposite sides are equally near between two positions, but for that. */
static inline bool are_twins(const limits *l, offset site, offset twin, double from, double to) {
    return site.h * twin.h < 0 &&
           fabs(range2(twin, from) - range2(site, from)) <= allowance(l, site, from) &&
           fabs(range2(twin, to) - range2(site, to)) <= allowance(l, site, to);
}

#endif
