/* A balanced tree of boxes in the solver's space, for finding sites, edges and spans. Its shape is
 * fixed and its boxes can be refitted, because the search changes a span's discs at every move. A
 * node holds its children's boxes side by side, so that a query tests them in lanes. */
#ifndef VF_SOLVER_COVER_TREE_H
#define VF_SOLVER_COVER_TREE_H

#include "core/base/memory.h"
#include "core/solver/cover/lanes.h"

#define tree_build SPACE(tree_build)
#define tree_like SPACE(tree_like)
#define tree_fit SPACE(tree_fit)
#define tree_refit SPACE(tree_refit)
#define tree_free SPACE(tree_free)
#define select_nth SPACE(select_nth)

#define WAYS 8 /* a node's children: few levels, and still few boxes tested in vain */
/* A walk's stack. Nodes are numbered in 32 bits, which is eleven levels. */
#define TREE_PENDING (11 * WAYS)
/* The entries of a leaf at which the boxes take a small share of their memory. */
#define LARGEST_LEAF 16

/* Without padding, since entries are the largest part of a fit's memory. */
typedef struct __attribute__((packed, aligned(4))) tree_entry {
    point at;
    int32_t item;
} tree_entry;

/* The boxes of a node's children. One that does not exist has an empty box. */
typedef struct tree_node {
    double low[DIMS][WAYS], high[DIMS][WAYS];
} tree_node;

/* Node 0 is the root, and node n has the children WAYS n + 1 to WAYS n + WAYS. Those from
 * first_leaf on are leaves, which have leaf_size entries each, in order. */
typedef struct tree {
    tree_entry *entry;
    tree_node *node;
    size_t count, first_leaf, leaf_size;
} tree;

typedef box (*tree_box_fn)(const void *context, const tree_entry *entry);

/* Takes over the entries and orders them; tree_fit must follow. `shared` uses the run's threads,
 * so it is only for the calling thread. A tree that is not shared has one entry in each leaf. */
bool tree_build(vf_run *run, tree *t, tree_entry *entries, size_t count, bool shared);
/* A tree of the same entries, for other boxes. It owns only its nodes. */
bool tree_like(vf_run *run, const tree *model, tree *t);
/* Sets every box. With `box_of` NULL, entries are points. */
bool tree_fit(vf_run *run, tree *t, tree_box_fn box_of, const void *context, bool shared);
/* After the box of the entry at that position has changed. */
void tree_refit(tree *t, size_t position, tree_box_fn box_of, const void *context);
void tree_free(tree *t);

/* Puts the entry of rank `nth` along an axis in its place, with the smaller ones before it. */
void select_nth(tree_entry *entries, size_t count, size_t nth, int axis);

static inline size_t tree_parent(size_t node) {
    return (node - 1) / WAYS;
}

/* Its place among its parent's children. */
static inline size_t tree_way(size_t node) {
    return (node - 1) % WAYS;
}

/* Of any node but the root. */
static inline box tree_box(const tree *t, size_t node) {
    const tree_node *parent = &t->node[tree_parent(node)];
    box extent;
    EACH_AXIS(k) {
        extent.low.c[k] = parent->low[k][tree_way(node)];
        extent.high.c[k] = parent->high[k][tree_way(node)];
    }
    return extent;
}

/* A bit for each child whose box meets the query. */
static inline uint64_t children_in_box(const tree_node *n, const box *query) {
    uint64_t bits = 0;
    EACH_LANES(i, WAYS) {
        lane_mask meet = ~(lane_mask){0};
        EACH_AXIS(k)
        meet &= LANES_WHERE(lanes_at(n->low[k] + i) <= query->high.c[k]) &
                LANES_WHERE(lanes_at(n->high[k] + i) >= query->low.c[k]);
        bits |= lane_bits(meet) << i;
    }
    return bits;
}

/* The squared distances from a point to the boxes of the children from the i-th on. */
static inline lanes children_distance2(const tree_node *n, int i, point p) {
    point_lanes nearest;
    EACH_AXIS(k)
    nearest.c[k] =
        lanes_min(lanes_max(lanes_all(p.c[k]), lanes_at(n->low[k] + i)), lanes_at(n->high[k] + i));
    return lanes_distance2(nearest, p);
}

/* A walk over the leaves that a query reaches. */
typedef struct tree_walk {
    const tree *tree;
    int depth;
    size_t leaf, first, end; /* the current leaf, and its entries */
    uint32_t pending[TREE_PENDING];
    double distance2[TREE_PENDING]; /* to each, from the centre of a disc */
} tree_walk;

static inline void tree_walk_start(tree_walk *walk, const tree *t) {
    walk->tree = t;
    walk->depth = t->count > 0;
    walk->pending[0] = 0;
    walk->distance2[0] = 0;
}

/* Makes the node the current leaf, if it is a leaf. */
static inline bool tree_walk_lands(tree_walk *walk, size_t node) {
    const tree *t = walk->tree;
    if (node < t->first_leaf)
        return false;
    walk->leaf = node;
    walk->first = (node - t->first_leaf) * t->leaf_size;
    walk->end = walk->first + t->leaf_size < t->count ? walk->first + t->leaf_size : t->count;
    return true;
}

static inline void tree_walk_defer(tree_walk *walk, size_t node, uint64_t children) {
    EACH_BIT(i, children)
        walk->pending[walk->depth++] = (uint32_t)(WAYS * node + 1 + i);
}

static inline bool tree_next_in_box(tree_walk *walk, const box *query) {
    while (walk->depth > 0) {
        size_t node = walk->pending[--walk->depth];
        if (tree_walk_lands(walk, node))
            return true;
        tree_walk_defer(walk, node, children_in_box(&walk->tree->node[node], query));
    }
    return false;
}

/* The nearest child comes first, so a search may shrink the disc as it goes. */
static inline bool tree_next_in_disc(tree_walk *walk, point centre, double radius2) {
    while (walk->depth > 0) {
        size_t node = walk->pending[--walk->depth];
        for (double nearest = walk->distance2[walk->depth]; nearest < radius2;) {
            if (tree_walk_lands(walk, node))
                return true;
            double gap[WAYS];
            lanes least = lanes_all(HUGE_VAL);
            EACH_LANES(i, WAYS) {
                lanes some = children_distance2(&walk->tree->node[node], i, centre);
                lanes_put(gap + i, some);
                least = lanes_min(least, some);
            }
            nearest = least_lane(least);
            uint64_t within = 0, first = 0;
            EACH_LANES(i, WAYS) {
                within |= lane_bits(LANES_WHERE(lanes_at(gap + i) < radius2)) << i;
                first |= lane_bits(LANES_WHERE(lanes_at(gap + i) == nearest)) << i;
            }
            EACH_BIT(i, within & ~(first & -first)) {
                walk->distance2[walk->depth] = gap[i];
                walk->pending[walk->depth++] = (uint32_t)(WAYS * node + 1 + i);
            }
            node = WAYS * node + 1 + (size_t)__builtin_ctzll(first | 1U << WAYS);
        }
    }
    return false;
}

#endif
