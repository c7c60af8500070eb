/* One shard's private copy of the cover, in which the search rewrites pieces.
 *
 * The shard owns the spans whose discs lie well inside its bounds, and keeps every new disc inside
 * them. So no two shards can spoil each other's work, and all of them run at once. */
#ifndef VF_SOLVER_SEARCH_PATCH_SHARD_COVER_H
#define VF_SOLVER_SEARCH_PATCH_SHARD_COVER_H

#include "core/solver/cover/cover.h"

#define shard_cover_load SPACE(shard_cover_load)
#define shard_cover_free SPACE(shard_cover_free)
#define shard_cover_update SPACE(shard_cover_update)
#define span_ref_bounds SPACE(span_ref_bounds)

/* Spans and routes hold their pieces in place and are copied often, so they must be few. */
#define SPAN_PIECES 6

/* Where a span's pieces are in the cover. A span is a whole edge, unless that has many pieces. */
typedef struct span_ref {
    size_t first;
    int32_t edge;
    int32_t shard; /* its owner, or -1 */
    uint8_t count;
    bool starts_edge, ends_edge;
    bool is_in_shard; /* `first` counts in its owner's results instead */
    uint16_t visits;  /* how often the search has been over it */
} span_ref;

/* A span with its own copy of its pieces. Span i has the ends 2i and 2i + 1. */
typedef struct span {
    box extent; /* of its discs */
    point end_point[2];
    frame frame; /* of its whole edge */
    double from, to;
    int32_t edge;
    int32_t around[2]; /* per end: the next owned end at the same vertex, in a cycle */
    int32_t degree[2]; /* per end: how many spans meet there, owned or not */
    int32_t position;  /* in the tree */
    int32_t mark;      /* the last patch that took it, and ... */
    int leg;           /* ... its place there */
    int count;         /* 0 while it is open */
    int visits;
    bool owned;
    piece piece[SPAN_PIECES];
} span;

typedef struct shard_cover {
    const solver_graph *graph;
    box bounds;
    VF_LIST(span) span;
    tree tree;
} shard_cover;

/* The box that a shard must hold in order to own the span. */
box span_ref_bounds(const solver_graph *graph, const cover *c, const span_ref *s);

/* Fills the shard's cover, reusing its memory, with the spans that reach into the shard. */
bool shard_cover_load(vf_run *run, shard_cover *sc, const cover *c, const span_ref *refs,
                      const int32_t *chosen, size_t count, int32_t shard);
void shard_cover_free(shard_cover *sc);

/* To be called after a span's pieces have changed. */
void shard_cover_update(shard_cover *sc, int32_t index);

/* The next owned end at the same point; `end` itself if there is no other. */
static inline int32_t next_end(const shard_cover *sc, int32_t end) {
    return sc->span.at[end >> 1].around[end & 1];
}

/* The span that a walk of the shard's tree has come to. */
static inline int32_t span_reached(const tree_walk *walk) {
    return walk->tree->entry[walk->first].item;
}

/* Site 2 * piece + side. */
static inline point span_site(const span *s, int i) {
    return s->piece[i >> 1].site[i & 1];
}

/* The larger of the discs on either side of the boundary before piece i; i may be the count. */
static inline disc span_disc(const span *s, int i) {
    if (i == 0)
        return (disc){s->end_point[0], s->piece[0].radius2[0]};
    if (i == s->count)
        return (disc){s->end_point[1], s->piece[i - 1].radius2[1]};
    return (disc){frame_point(&s->frame, s->piece[i - 1].end),
                  vf_max(s->piece[i - 1].radius2[1], s->piece[i].radius2[0])};
}

#endif
