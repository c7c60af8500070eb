/* A static tree of turned rectangles over segments. Unlike upright boxes, they stay tight around
 * long edges that run side by side, as in spikes, fans and contour lines. */
#ifndef VF_GEOM_STRIP_TREE_H
#define VF_GEOM_STRIP_TREE_H

#include "core/base/memory.h"
#include "core/geom/vec.h"

typedef struct vf_stick {
    vf_vec2 centre, half; /* it runs from centre - half to centre + half */
    double margin;        /* must cover the rounding of the coordinates */
    int32_t item;
    int32_t group; /* two sticks of one group need not be paired; -1 for none */
} vf_stick;

typedef struct vf_strip {
    vf_vec2 centre, axis;
    double half_length, half_width;
    int32_t group;
} vf_strip;

/* Zero it, push the sticks, then build. */
typedef struct vf_strip_tree {
    VF_LIST(vf_stick) sticks;
    int depth;
    vf_strip *node; /* node n has the children 2n and 2n + 1; the leaves start at 1 << depth */
} vf_strip_tree;

bool vf_strip_tree_build(vf_run *run, vf_strip_tree *tree);
void vf_strip_tree_free(vf_strip_tree *tree);

/* Takes two items; false stops the search. */
typedef bool (*vf_pair_fn)(void *context, int32_t first, int32_t second);

typedef struct vf_pairing {
    vf_run *run;
    vf_pair_fn visit;
    /* Whether a visit would do anything. Any thread may ask, and visits do not change the answer.
     * Without it, a search keeps to the calling thread. */
    bool (*matters)(const void *context, int32_t first, int32_t second);
    void *context;
    size_t steps;
} vf_pairing;

/* Shares out a search that has parts 0 .. count - 1, of about VF_PART_STICKS each. The visits are
 * still made by the calling thread, and in the order of the parts. */
#define VF_PART_STICKS 4096 /* a millisecond's work */
typedef bool (*vf_search_fn)(vf_pairing *pairing, const void *search, size_t part);
bool vf_pairing_share(vf_pairing *pairing, size_t count, vf_search_fn fn, const void *search);

/* Visits, once, at least each pair whose sticks come within the sum of their margins. The two
 * trees may be the same. */
bool vf_strip_tree_pairs(vf_pairing *pairing, const vf_strip_tree *first,
                         const vf_strip_tree *second);

/* The same for a few sticks, whose items come first. It is quickest if they lie together. */
#define VF_STICK_BATCH 16
bool vf_strip_tree_near(vf_pairing *pairing, vf_stick *sticks, size_t count,
                        const vf_strip_tree *tree);

#endif
