/* A static tree over segments in space, which finds those near a box or in a region. Its leaves are
 * runs of segments that follow on from each other, and a search gives whole runs. The box tree
 * knows neither a third axis, which the sphere needs here, nor regions.
 *
 *     vf_segment_search search;
 *     vf_segment_search_near(&search, &tree, segment, reach);
 *     while (vf_segment_search_next(&search))
 *         for (int32_t i = search.run.first; i < search.run.end; i++)
 *             ...
 */
#ifndef VF_THIN_SEGMENT_TREE_H
#define VF_THIN_SEGMENT_TREE_H

#include <stdint.h>

#include "core/base/run.h"
#include "core/refine/thin/lanes.h"
#include "core/refine/thin/region.h"

/* Segments in a leaf: testing a few costs less than another level of nodes. */
#define VF_RUN_VECTORS 2
#define VF_LONGEST_RUN (VF_RUN_VECTORS * VF_LANES)

typedef struct vf_segment_run {
    int32_t first, end;
} vf_segment_run;

/* Blocks or segments, one in each lane: a centre, and the way from there to a corner or an end. */
typedef struct vf_spans {
    vf_floats centre[3], half[3];
} vf_spans;

/* A node, if the run is empty; else a leaf. */
typedef vf_segment_run vf_segment_branch;

typedef struct vf_segment_node {
    vf_spans blocks; /* of the branches, about the origin, so that floats serve at any scale */
    vf_vec3 origin;
    float least_size; /* among those */
    vf_segment_branch branch[VF_LANES];
} vf_segment_node;

typedef struct vf_segment_tree {
    const char *items; /* borrowed */
    size_t item_size;
    int32_t node_count;
    vf_segment_node *node;
} vf_segment_tree;

/* Each item is `size` bytes long and begins with a vf_segment. Free `node` after a failure too. */
bool vf_segment_tree_build(vf_run *run, const void *items, size_t size, size_t count,
                           vf_segment_tree *tree);

/* A block and a region's bounds, in floats about a search's origin, and never too small. */
typedef struct vf_sieve {
    vf_floats centre, half; /* x, y and z */
    float size, swing;
    int count;
    vf_floats bound[VF_MOST_BOUNDS]; /* the normal, and the offset */
} vf_sieve;

#define VF_MOST_SIEVES 31 /* each has a bit of a lane */
/* Three wait at each level. A level is two splits, and the tree is at most 64 + 31 splits deep. */
#define VF_MOST_WAITING 152

/* The shares of each segment of a run that come before and after its part in some regions. It
 * starts as vf_no_reaches(). */
typedef struct vf_reaches {
    vf_floats from[VF_RUN_VECTORS], rest[VF_RUN_VECTORS];
} vf_reaches;

static inline vf_reaches vf_no_reaches(void) {
    vf_floats all = vf_in_all_lanes(1);
    return (vf_reaches){{all, all}, {all, all}};
}

/* A segment's index, and the part of it between two shares of its length. */
typedef struct vf_segment_part {
    int32_t index;
    float from, to;
} vf_segment_part;

/* Of the segment that is `k` after a run's first. */
static inline vf_segment_part vf_part_reached(const vf_reaches *reaches, int32_t first, int k) {
    return (vf_segment_part){first + k, reaches->from[k / VF_LANES][k % VF_LANES],
                             1 - reaches->rest[k / VF_LANES][k % VF_LANES]};
}

typedef struct vf_segment_search {
    const vf_segment_tree *tree;
    bool sphere;
    vf_vec3 origin;
    int32_t visited; /* branches so far: a measure of the work */
    vf_segment_run run;
    uint32_t met; /* a bit for each region that the run may meet */
    bool has_spans;
    vf_spans spans[VF_RUN_VECTORS];        /* the run's segments */
    vf_sieve whole, sieve[VF_MOST_SIEVES]; /* the first is a block round the others */
    int waiting_count;
    struct {
        vf_segment_branch branch;
        uint32_t met;
    } waiting[VF_MOST_WAITING];
} vf_segment_search;

/* Finds what is in any of the regions, once their bounds are moved out by `growth`, and about
 * `foresight` beyond. */
void vf_segment_search_in(vf_segment_search *search, const vf_segment_tree *tree, bool sphere,
                          const vf_convex_region *regions, int count, double growth,
                          double foresight);
void vf_segment_search_near(vf_segment_search *search, const vf_segment_tree *tree,
                            vf_segment segment, double reach);
bool vf_segment_search_next(vf_segment_search *search);

/* A bit for each segment of the run that meets the region, or misses it by little more than the
 * rounding of floats. Widens their `reaches`. */
uint32_t vf_segments_in_region(vf_segment_search *search, int region, vf_reaches *reaches);

#endif
