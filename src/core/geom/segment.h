/* Segments in the plane: the nearest point on one, where two bisectors meet, and the part of one
 * in a convex ring. */
#ifndef VF_GEOM_SEGMENT_H
#define VF_GEOM_SEGMENT_H

#include "core/geom/vec.h"

/* A quarter turn anticlockwise. */
static inline vf_vec2 vf_left_of(vf_vec2 a) {
    return (vf_vec2){-a.y, a.x};
}

static inline vf_vec2 vf_moved(vf_vec2 p, vf_vec2 direction, double by) {
    return vf_add(p, vf_scale(direction, by));
}

static inline double vf_distance2(vf_vec2 a, vf_vec2 b) {
    return vf_dot(vf_sub(a, b), vf_sub(a, b));
}

static inline double vf_distance(vf_vec2 a, vf_vec2 b) {
    return sqrt(vf_distance2(a, b));
}

/* The point of the segment ab that is nearest to p. The ends may coincide. */
static inline vf_vec2 vf_nearest_on_segment(vf_vec2 a, vf_vec2 b, vf_vec2 p) {
    vf_vec2 span = vf_sub(b, a);
    double along = vf_dot(vf_sub(p, a), span), length2 = vf_dot(span, span);
    return along <= 0 ? a : along >= length2 ? b : vf_moved(a, span, along / length2);
}

static inline double vf_distance_to_segment(vf_vec2 a, vf_vec2 b, vf_vec2 p) {
    return vf_distance(p, vf_nearest_on_segment(a, b, p));
}

/* The centre of the circle through three points: a corner of their cells. */
static inline vf_vec2 vf_circumcentre(vf_vec2 a, vf_vec2 b, vf_vec2 c) {
    vf_vec2 u = vf_sub(b, a), v = vf_sub(c, a), w = vf_sub(c, b);
    /* With the third side, rounding matters no more where b and c are close than elsewhere. */
    double along = vf_dot(v, w) / (2 * vf_cross(u, vf_dot(v, v) < vf_dot(w, w) ? v : w));
    return vf_add(a, vf_moved(vf_scale(u, 0.5), vf_left_of(u), along));
}

/* Narrows [*from, *to] to the t for which a + t (b - a) lies at least `depth` to the left of the
 * line from p to q. */
static inline void vf_clip_to_left(vf_vec2 a, vf_vec2 b, vf_vec2 p, vf_vec2 q, double depth,
                                   double *from, double *to) {
    vf_vec2 side = vf_sub(q, p);
    double start = vf_cross(side, vf_sub(a, p)) - depth * vf_length(side);
    double step = vf_cross(side, vf_sub(b, a));
    if (step > 0)
        *from = vf_max(*from, -start / step);
    else if (step < 0)
        *to = vf_min(*to, -start / step);
    else if (start < 0)
        *to = -INFINITY;
}

#endif
