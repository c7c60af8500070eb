/* A balanced tree of boxes in the solver's space, for finding sites, edges and spans. Its shape is
 * fixed and its boxes can be refitted, because the search changes a span's discs at every move. */
#ifndef VF_SOLVER_COVER_TREE_H
#define VF_SOLVER_COVER_TREE_H

#include "core/base/memory.h"
#include "core/solver/cover/space.h"

#define tree_build SPACE(tree_build)
#define tree_fit SPACE(tree_fit)
#define tree_refit_leaf SPACE(tree_refit_leaf)
#define tree_free SPACE(tree_free)
#define select_nth SPACE(select_nth)

/* A walk's stack: nodes are numbered in 32 bits, and it holds one for each level. */
#define TREE_DEPTH 40
/* The most entries in a leaf, unless the tree is shared and large: about two cache lines. */
#define LEAF_SIZE 6
/* At which the boxes take a small share of the entries' memory. */
#define LARGEST_LEAF 32

/* Without padding, since entries are the largest part of a fit's memory. */
typedef struct __attribute__((packed, aligned(4))) tree_entry {
    point at;
    int32_t item;
} tree_entry;

/* Node 1 is the root, node n has the children 2n and 2n + 1, and nodes from leaf_count on are
 * leaves, which share the entries equally. */
typedef struct tree {
    tree_entry *entry;
    box *node;
    size_t count, leaf_count;
} tree;

typedef box (*tree_box_fn)(const void *context, const tree_entry *entry);

/* Takes over the entries and orders them; tree_fit must follow. `shared` uses the run's threads,
 * so it is only for the calling thread. */
bool tree_build(vf_run *run, tree *t, tree_entry *entries, size_t count, bool shared);
/* Sets every box. With `box_of` NULL, entries are points. */
bool tree_fit(vf_run *run, tree *t, tree_box_fn box_of, const void *context, bool shared);
void tree_refit_leaf(tree *t, size_t leaf, tree_box_fn box_of, const void *context);
void tree_free(tree *t);

/* Puts the entry of rank `nth` along an axis in its place, with the smaller ones before it. */
void select_nth(tree_entry *entries, size_t count, size_t nth, int axis);

/* The first entry of a leaf, which is also the end of the leaf before. */
static inline size_t tree_leaf_start(const tree *t, size_t leaf) {
    return (size_t)(((uint64_t)(leaf - t->leaf_count) * t->count) >>
                    __builtin_ctzll(t->leaf_count));
}

static inline size_t tree_leaf_of(const tree *t, size_t position) {
    return t->leaf_count + (size_t)(((uint64_t)(position + 1) * t->leaf_count - 1) / t->count);
}

/* A walk over the leaves that a query reaches. */
typedef struct tree_walk {
    const tree *tree;
    int depth;
    size_t first, end; /* the entries of the current leaf */
    uint32_t pending[TREE_DEPTH];
} tree_walk;

static inline void tree_walk_start(tree_walk *walk, const tree *t) {
    walk->tree = t;
    walk->depth = t->count > 0;
    walk->pending[0] = 1;
}

/* Steps into a node that the query reaches; true if it is a leaf. */
static inline bool tree_walk_enter(tree_walk *walk, uint32_t node) {
    if (node >= walk->tree->leaf_count) {
        walk->first = tree_leaf_start(walk->tree, node);
        walk->end = tree_leaf_start(walk->tree, node + 1);
        return true;
    }
    walk->pending[walk->depth++] = 2 * node + 1;
    walk->pending[walk->depth++] = 2 * node;
    return false;
}

static inline bool tree_next_in_box(tree_walk *walk, const box *query) {
    while (walk->depth > 0) {
        uint32_t node = walk->pending[--walk->depth];
        if (boxes_meet(&walk->tree->node[node], query) && tree_walk_enter(walk, node))
            return true;
    }
    return false;
}

/* The nearer child comes first, so a search may shrink the disc as it goes. */
static inline bool tree_next_in_disc(tree_walk *walk, point centre, double radius2) {
    const tree *t = walk->tree;
    while (walk->depth > 0) {
        uint32_t node = walk->pending[--walk->depth];
        double gap = box_distance2(&t->node[node], centre);
        while (gap < radius2 && node < t->leaf_count) {
            node *= 2;
            double first = box_distance2(&t->node[node], centre);
            double second = box_distance2(&t->node[node + 1], centre);
            node += second < first;
            gap = vf_min(first, second);
            walk->pending[walk->depth] = node ^ 1;
            walk->depth += vf_max(first, second) < radius2;
        }
        if (gap < radius2)
            return tree_walk_enter(walk, node);
    }
    return false;
}

#endif
