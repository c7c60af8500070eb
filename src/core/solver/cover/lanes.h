/* Several doubles that are worked on at once. The solver's inner loops are short, and cost more in
 * wrongly guessed branches than in arithmetic: over lanes they have few steps and no branches.
 *
 * Each lane rounds as a double does, and no caller sums across lanes or minds their number. So the
 * bits are the same with any vector instructions, or none. */
#ifndef VF_SOLVER_COVER_LANES_H
#define VF_SOLVER_COVER_LANES_H

#include <string.h>

#include "core/solver/cover/space.h"

#ifdef __AVX2__
#include <immintrin.h>
#define LANES 4 /* what a register holds */
#define X86(name) _mm256_##name##_pd
#else
#define LANES 2 /* every 64-bit processor has these */
#ifdef __SSE2__
#include <emmintrin.h>
#define X86(name) _mm_##name##_pd
#endif
#endif

typedef double lanes __attribute__((vector_size(8 * LANES)));
/* What comparing lanes gives: all bits set where it holds. In words of 32 bits, which SSE2 can
 * combine, and compilers then do not take apart. */
typedef int32_t lane_mask __attribute__((vector_size(8 * LANES)));

#define LANES_WHERE(comparison) ((lane_mask)(comparison))

/* NOLINTBEGIN(bugprone-macro-parentheses) */
/* The last step may read past the count, so a list has LANES more places, with harmless values. */
#define EACH_LANES(i, count) for (int i = 0; i < (count); i += LANES)
#define EACH_BIT(i, bits)                                                                          \
    for (uint64_t i##_left = (bits), i; i##_left && (i = (uint64_t)__builtin_ctzll(i##_left), 1);  \
         i##_left &= i##_left - 1)
/* NOLINTEND(bugprone-macro-parentheses) */

static inline lanes lanes_at(const double *first) {
    lanes loaded;
    memcpy(&loaded, first, sizeof loaded);
    return loaded;
}

static inline void lanes_put(double *first, lanes values) {
    memcpy(first, &values, sizeof values);
}

static inline lanes lanes_all(double value) {
    return value - (lanes){0};
}

static inline lanes lanes_choose(lane_mask mask, lanes where_set, lanes elsewhere) {
    return (lanes)((mask & (lane_mask)where_set) | (~mask & (lane_mask)elsewhere));
}

static inline lanes lanes_abs(lanes a) {
    return (lanes)((lane_mask)a & ~(lane_mask)lanes_all(-0.0));
}

#ifdef X86

static inline lanes lanes_min(lanes a, lanes b) {
    return X86(min)(a, b);
}

static inline lanes lanes_max(lanes a, lanes b) {
    return X86(max)(a, b);
}

static inline lanes lanes_sqrt(lanes a) {
    return X86(sqrt)(a);
}

/* A bit for each lane. */
static inline uint64_t lane_bits(lane_mask mask) {
    return (unsigned)X86(movemask)((lanes)mask);
}

#else

static inline lanes lanes_min(lanes a, lanes b) {
    return lanes_choose(LANES_WHERE(a < b), a, b);
}

static inline lanes lanes_max(lanes a, lanes b) {
    return lanes_choose(LANES_WHERE(a > b), a, b);
}

static inline lanes lanes_sqrt(lanes a) {
    return (lanes){sqrt(a[0]), sqrt(a[1])};
}

static inline uint64_t lane_bits(lane_mask mask) {
    return (unsigned)((mask[0] & 1) | (mask[2] & 2));
}

#endif

static inline double least_lane(lanes a) {
#if LANES == 4
    a = lanes_min(a, (lanes){a[2], a[3], a[0], a[1]});
#endif
    return vf_min(a[0], a[1]);
}

static inline lanes lanes_square(lanes a) {
    return a * a;
}

/* Several points, axis by axis. */
typedef struct point_lanes {
    lanes c[DIMS];
} point_lanes;

/* Of a list that has an array for each axis, from place i on. */
#if DIMS == 2
#define POINTS_AT(axes, i) ((point_lanes){{lanes_at((axes)[0] + (i)), lanes_at((axes)[1] + (i))}})
#else
#define POINTS_AT(axes, i)                                                                         \
    ((point_lanes){                                                                                \
        {lanes_at((axes)[0] + (i)), lanes_at((axes)[1] + (i)), lanes_at((axes)[2] + (i))}})
#endif

static inline lanes lanes_distance2(point_lanes some, point p) {
    lanes sum = lanes_square(some.c[0] - p.c[0]);
    for (int k = 1; k < DIMS; k++)
        sum += lanes_square(some.c[k] - p.c[k]);
    return sum;
}

/* The dot product of a direction with the way from an origin to each point. */
static inline lanes lanes_along(point_lanes some, point origin, point direction) {
    lanes sum = (some.c[0] - origin.c[0]) * direction.c[0];
    for (int k = 1; k < DIMS; k++)
        sum += (some.c[k] - origin.c[k]) * direction.c[k];
    return sum;
}

#endif
