/* One tile's private copy of the cover, in which the search rewrites pieces.
 *
 * The tile owns the spans whose discs lie well inside its bounds, and keeps every new disc inside
 * them. So no two tiles can spoil each other's work, and all of them run at once. */
#ifndef VF_SOLVER_SEARCH_PATCH_TILE_COVER_H
#define VF_SOLVER_SEARCH_PATCH_TILE_COVER_H

#include "core/solver/cover/cover.h"
#include "core/solver/cover/tree.h"

#define board_load SPACE(board_load)
#define board_free SPACE(board_free)
#define board_rewrite SPACE(board_rewrite)
#define stretch_bounds SPACE(stretch_bounds)

#define SPAN_PIECES 6

/* Consecutive pieces of one edge in the cover: the whole edge, unless it has many. */
typedef struct stretch {
    size_t first;
    int32_t edge;
    int32_t tile; /* its owner, or -1 */
    uint8_t count;
    bool starts_edge, ends_edge;
    uint16_t visits; /* how often the search has been over it */
} stretch;

/* A stretch on the board. Span i has the ends 2i and 2i + 1. */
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

typedef struct board {
    const net *net;
    box bounds;
    VF_LIST(span) span;
    tree tree;
} board;

/* The room that a stretch needs in order to be owned. */
box stretch_bounds(const net *n, const cover *c, const stretch *s);

/* Fills the board, reusing its memory, with the stretches that reach into the tile. */
bool board_load(vf_run *run, board *b, const cover *c, const stretch *stretches,
                const int32_t *chosen, size_t count, int32_t tile);
void board_free(board *b);

/* To be called after a span's pieces have changed. */
void board_rewrite(board *b, int32_t index);

static inline int32_t board_around(const board *b, int32_t end) {
    return b->span.at[end >> 1].around[end & 1];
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
