/* The cover, which is a fit in the making: every edge cut into pieces, each guarded by a pair of
 * sites.
 *
 * The one invariant: the two discs on a piece's ends hold no site. Every disc between them
 * through the pair lies in their union, so the whole piece is then a ridge. Sites have no
 * identity but their coordinates: pieces that store the same point share a site. */
#ifndef VF_SOLVER_COVER_COVER_H
#define VF_SOLVER_COVER_COVER_H

#include <string.h>

#include "core/geom/point_table.h"
#include "core/solver/cover/solver_graph.h"

typedef struct piece {
    point site[2];     /* LEFT and RIGHT */
    double end;        /* it starts where the piece before ends */
    double radius2[2]; /* of the discs on its start and end, less the allowance */
} piece;

typedef VF_LIST(piece) piece_list;

/* The count of visits for an edge that the search is to leave alone. */
#define SETTLED UINT16_MAX
/* The share of its slack that such an edge keeps for finishing: its generators may spend the rest.
 */
#define SETTLED_SLACK 0.2

/* Edge e has the pieces first[e] .. first[e + 1] - 1. */
typedef struct cover {
    piece *piece;
    size_t *first;
    uint16_t *visits; /* per edge: how often the search has been over it */
    double work;      /* that the search has spent on it; see search_budget */
} cover;

/* A piece may be open for a while: it has no pair, and the search has to find it one. */
static inline bool piece_is_open(const piece *p) {
    return p->radius2[0] == -HUGE_VAL;
}

static inline piece open_piece(const frame *f, double start, double end) {
    point middle = frame_point(f, 0.5 * (start + end));
    return (piece){{middle, middle}, end, {-HUGE_VAL, -HUGE_VAL}};
}

/* Whether every edge is cut into pieces from end to end, each with a pair. The discs are for
 * check.h, which takes too long for an assertion. */
static inline bool cover_is_whole(const solver_graph *graph, const cover *c) {
    for (size_t e = 0; e < graph->edge.count; e++) {
        double end = 0, length = half_edge_frame(graph, 2 * (int32_t)e).length;
        for (size_t i = c->first[e]; i < c->first[e + 1]; i++) {
            if (piece_is_open(&c->piece[i]) || c->piece[i].end < end - graph->error)
                return false;
            end = c->piece[i].end;
        }
        if (end != length)
            return false;
    }
    return true;
}

static inline void cover_free(cover *c) {
    free(c->piece);
    free(c->first);
    free(c->visits);
    *c = (cover){0};
}

/* Of the disc on position s that other sites must stay out of. */
static inline double guard_radius2(const frame *f, const limits *l, offset pair, double s) {
    return frame_radius2(f, s, range2(pair, s) - allowance(l, pair, s));
}

static inline piece piece_make(const frame *f, const limits *l, offset pair, const point site[2],
                               double start, double end) {
    return (piece){{site[LEFT], site[RIGHT]},
                   end,
                   {guard_radius2(f, l, pair, start), guard_radius2(f, l, pair, end)}};
}

/* Disc i is on the start of piece i, or past an edge's last piece on its end. An edge's range has
 * the disc on a vertex only if the edge is that vertex's outgoing one, so that each comes once. */
static inline size_t cover_first_disc(const solver_graph *graph, const cover *c, size_t edge) {
    return c->first[edge] + !is_outgoing(graph, 2 * (int32_t)edge);
}

static inline size_t cover_disc_end(const solver_graph *graph, const cover *c, size_t edge) {
    return c->first[edge + 1] + is_outgoing(graph, 2 * (int32_t)edge + 1);
}

/* With the sites on its rim: no allowance is taken off. */
static inline disc cover_disc(const cover *c, size_t edge, const frame *f, size_t i) {
    bool at_start = i == c->first[edge];
    const piece *guard = &c->piece[i - !at_start];
    point centre = frame_point(f, at_start ? 0 : guard->end);
    return (disc){centre, distance2(centre, guard->site[LEFT])};
}

static inline uint64_t point_hash(point p) {
    return vf_hash_coordinates(p.c, DIMS);
}

#endif
