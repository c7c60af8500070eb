/* The graph as the solver sees it, with each edge's share of the tolerance. */
#ifndef VF_SOLVER_COVER_NET_H
#define VF_SOLVER_COVER_NET_H

#include "core/base/memory.h"
#include "core/model/problem.h"
#include "core/model/tolerance.h"
#include "core/solver/cover/space.h"

#define net_build SPACE(net_build)
#define net_free SPACE(net_free)
#define net_sector SPACE(net_sector)
#define net_blunt SPACE(net_blunt)

/* Edge e has the half-edges 2e, which leaves vertex[0], and 2e + 1. */
typedef struct net_edge {
    int32_t vertex[2];
    int32_t face[2]; /* LEFT and RIGHT */
    int32_t turn[2]; /* per half-edge: the next one clockwise about its vertex */
    int32_t source;  /* the graph's edge */
    float
        bluntness; /* sine of half the sharpest corner: a wall's error moves a tip 1/this as far */
    double room;   /* about the gap to the nearest other edge; infinite until it is measured */
    double slack;
} net_edge;

typedef struct net {
    VF_LIST(point) vertex;
    VF_LIST(net_edge) edge;
    int32_t *spoke;    /* per vertex: a half-edge that leaves it */
    int32_t *degree;   /* per vertex */
    double error;      /* how far rounding may move a site */
    double max_radius; /* of any disc */
    double boldness;   /* 0 to 1: scales the shares that are spent by choice */
    double leeway;     /* added to the slack where rounding needs it, and never by choice */
    double widest_give;
    double spacing;         /* between sites: what other programs need to tell them apart */
    bool spacing_is_strict; /* or else it yields where edges are nearer than that */
} net;

/* What limits the pairs of one edge. */
typedef struct limits {
    double give;    /* how far a boundary may stray by choice */
    double lever;   /* the largest ratio of a pair's range to its distance from the edge */
    double noise;   /* rounding in a squared range, per unit of range */
    double spacing; /* the least between a new site and any other */
} limits;

bool net_build(vf_run *run, const vf_problem *problem, net *n);
void net_free(net *n);

/* The angle from a half-edge clockwise to the next, above 0 and up to a full turn. */
double net_sector(const net *n, int32_t half_edge);

/* Cuts the tips off the spikes that are too sharp for any pair of rounded sites. */
bool net_blunt(vf_run *run, net *n);

static inline int32_t net_origin(const net *n, int32_t half_edge) {
    return n->edge.at[half_edge >> 1].vertex[half_edge & 1];
}

static inline int32_t net_turn(const net *n, int32_t half_edge) {
    return n->edge.at[half_edge >> 1].turn[half_edge & 1];
}

static inline frame net_frame(const net *n, int32_t half_edge) {
    return frame_between(n->vertex.at[net_origin(n, half_edge)],
                         n->vertex.at[net_origin(n, half_edge ^ 1)]);
}

static inline limits net_limits(const net *n, int32_t edge) {
    const net_edge *e = &n->edge.at[edge];
    /* A pair that strayed by more than the gap to the next edge could end up in another face. */
    double slack = vf_min(e->slack, e->room);
    double spacing = n->spacing_is_strict ? n->spacing : vf_min(n->spacing, 0.1 * e->room);
    /* Another edge's give must not span a pair, or that edge could take the wrong one of them. */
    spacing = vf_max(vf_max(spacing, 32 * n->error), vf_min(2 * n->widest_give, e->room));
    return (limits){n->boldness * VF_SHARE_OF_SEARCH * slack * e->bluntness,
                    VF_SHARE_OF_ROUNDING * vf_min(e->slack + n->leeway, e->room) / n->error,
                    2 * n->error, spacing};
}

/* By how much another site's squared range at s may fall short of a pair's. Twice this, divided
 * by 4h, bounds how far the boundary strays. */
static inline double allowance(const limits *l, offset pair, double s) {
    double h = fabs(pair.h);
    return 2 * vf_min(l->give, h / 8) * h +
           l->noise * (fabs(s - pair.t) + (DIMS == 2 ? h : sqrt(pair.q)));
}

#endif
