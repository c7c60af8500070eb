/* What stands while a subgraph is fitted: the given sites, and the pieces of the edges
 * that are guarded already. New discs must hold none of its sites, and new sites must stay out of
 * its discs. It does not change while the sentinels or the search read it, so all threads share it.
 */
#ifndef VF_SOLVER_COVER_STANDING_H
#define VF_SOLVER_COVER_STANDING_H

#include "core/solver/cover/cover.h"

#define standing_nearest SPACE(standing_nearest)
#define standing_discs_hold SPACE(standing_discs_hold)
#define standing_visit_discs SPACE(standing_visit_discs)

#define NO_SITE (-1) /* no site has this index */

enum {
    GIVEN_SITES,
    NEW_SITES,
    SITE_TREES
};

typedef struct standing_site {
    point at;
    int32_t uses; /* by standing pieces */
    bool present; /* or else it is dropped, and searches pass it by */
} standing_site;

/* A piece whose sites are known by their indices. */
typedef struct standing_piece {
    int32_t site[2];
    double end;
    double radius2[2];
} standing_piece;

typedef struct piece_range {
    size_t first, count;
} piece_range;

typedef struct standing {
    const solver_graph *whole;   /* the graph that its edges belong to */
    VF_LIST(standing_site) site; /* the given ones first, in their order */
    size_t given_count;
    vf_point_table by_place; /* of the sites, present or not */
    VF_LIST(standing_piece) piece;
    piece_range *of_edge; /* an edge that is not guarded has no pieces */
    tree sites[SITE_TREES];
    tree edges;    /* all of them, with a box round each */
    tree discs;    /* the same entries, with boxes round their discs; it owns only its nodes */
    box *disc_box; /* those boxes, in the entries' order */
} standing;

/* Finds the site at this very point, present or not. */
static inline vf_lookup standing_find(const standing *st, point at) {
    vf_lookup lookup = vf_lookup_begin(&st->by_place, point_hash(at));
    while (vf_lookup_next(&lookup) && !same_point(st->site.at[lookup.item].at, at))
        continue;
    return lookup;
}

static inline bool is_fixed_pair(const solver_graph *graph, const point pair[2]) {
    const standing *st = graph->standing;
    size_t fixed = graph->problem->given.fixed_count;
    return st && (size_t)standing_find(st, pair[LEFT]).item < fixed &&
           (size_t)standing_find(st, pair[RIGHT]).item < fixed;
}

/* Fixed sites are not rounded again, so their bisector can be measured. If it keeps to the edge
 * between two positions, they serve at any leverage: two kept points do, however close they are. */
static inline bool fixed_pair_holds(const solver_graph *graph, const frame *f, const limits *l,
                                    const point pair[2], double from, double to) {
    double allowed = l->stray + l->leverage * graph->error;
    return is_fixed_pair(graph, pair) &&
           fabs(bisector_at(frame_point(f, from), pair[LEFT], pair[RIGHT]).beyond) <= allowed &&
           fabs(bisector_at(frame_point(f, to), pair[LEFT], pair[RIGHT]).beyond) <= allowed;
}

/* The nearest site within *radius2, which becomes its squared distance; or NO_SITE. */
int32_t standing_nearest(const standing *st, point to, double *radius2);

typedef bool (*disc_fn)(void *context, disc d, int32_t edge);

/* Shows `visit` every disc that reaches into the region. Stops and returns false as soon as
 * `visit` does. */
bool standing_visit_discs(const standing *st, const box *region, disc_fn visit, void *context);

/* Whether a disc holds either point. */
bool standing_discs_hold(const standing *st, point one, point other);

/* The disc before piece i of a guarded edge; i may be the count. */
static inline disc standing_disc(const standing *st, int32_t edge, size_t i) {
    const standing_piece *p = st->piece.at + st->of_edge[edge].first;
    const int32_t *ends = st->whole->edge.at[edge].vertex;
    if (i == 0)
        return (disc){st->whole->vertex.at[ends[0]], p[0].radius2[0]};
    if (i == st->of_edge[edge].count)
        return (disc){st->whole->vertex.at[ends[1]], p[i - 1].radius2[1]};
    frame f = half_edge_frame(st->whole, 2 * edge);
    return (disc){frame_point(&f, p[i - 1].end), vf_max(p[i - 1].radius2[1], p[i].radius2[0])};
}

#endif
