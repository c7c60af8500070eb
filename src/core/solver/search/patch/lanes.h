/* Two doubles that are worked on at once, such as a pair's two sites. Each lane rounds as a double
 * does, so the bits are the same with or without vector instructions. The search's inner loops are
 * short, and cost more in wrongly guessed branches than in arithmetic: these have no branches. */
#ifndef VF_SOLVER_SEARCH_PATCH_LANES_H
#define VF_SOLVER_SEARCH_PATCH_LANES_H

#include "core/solver/cover/solver_graph.h"

typedef double lanes __attribute__((vector_size(16)));
/* What comparing lanes gives: all bits set where it holds. In words of 32 bits, which SSE2 can
 * combine, and compilers then do not take apart. */
typedef int32_t lane_mask __attribute__((vector_size(16)));

#define LANES_WHERE(comparison) ((lane_mask)(comparison))

static inline bool any_lane(lane_mask mask) {
    return (mask[0] | mask[2]) != 0;
}

/* Two points, axis by axis. */
typedef struct point_lanes {
    lanes c[DIMS];
} point_lanes;

static inline point_lanes lanes_of(point a, point b) {
    point_lanes both;
    EACH_AXIS(k) both.c[k] = (lanes){a.c[k], b.c[k]};
    return both;
}

static inline lanes lanes_distance2(const point_lanes *both, point p) {
    lanes sum = (both->c[0] - p.c[0]) * (both->c[0] - p.c[0]);
    for (int k = 1; k < DIMS; k++)
        sum += (both->c[k] - p.c[k]) * (both->c[k] - p.c[k]);
    return sum;
}

static inline lane_mask lanes_equal(const point_lanes *both, point p) {
    lane_mask equal = LANES_WHERE(both->c[0] == p.c[0]);
    for (int k = 1; k < DIMS; k++)
        equal &= LANES_WHERE(both->c[k] == p.c[k]);
    return equal;
}

static inline lane_mask lanes_in_discs(const point_lanes *both, const disc *discs, int count) {
    lane_mask inside = {0};
    for (const disc *d = discs; d < discs + count; d++)
        inside |= LANES_WHERE(lanes_distance2(both, d->centre) < d->radius2);
    return inside;
}

static inline bool pair_in_discs(const point pair[2], const disc *discs, int count) {
    point_lanes both = lanes_of(pair[LEFT], pair[RIGHT]);
    return any_lane(lanes_in_discs(&both, discs, count));
}

#endif
