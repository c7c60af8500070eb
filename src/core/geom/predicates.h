/* Geometric predicates: on which side of a line or a circle a point lies. They are exact unless a
 * product overflows or underflows, so that answers about the same points never contradict. */
#ifndef VF_GEOM_PREDICATES_H
#define VF_GEOM_PREDICATES_H

#include <float.h>
#include <stddef.h>

#include "core/geom/vec.h"

static inline int vf_sign(double value) {
    return (value > 0) - (value < 0);
}

/* The slow paths, for when rounding leaves the sign in doubt. */
int vf_orient_exactly(vf_vec2 a, vf_vec2 b, vf_vec2 p);
int vf_in_circle_exactly(vf_vec2 a, vf_vec2 b, vf_vec2 c, vf_vec2 p);

/* +1 if p lies to the left of the line from a to b, -1 to its right, 0 on it. */
static inline int vf_orient(vf_vec2 a, vf_vec2 b, vf_vec2 p) {
    double left = (a.x - p.x) * (b.y - p.y), right = (a.y - p.y) * (b.x - p.x);
    if (fabs(left - right) > 2 * DBL_EPSILON * (fabs(left) + fabs(right)))
        return vf_sign(left - right);
    return vf_orient_exactly(a, b, p);
}

/* The same for the great circle from a to b, seen from outside the sphere. */
int vf_orient_sphere(vf_vec3 a, vf_vec3 b, vf_vec3 c);

/* +1 if p is inside the circle through the anticlockwise a, b and c, -1 outside, 0 on it. */
static inline int vf_in_circle(vf_vec2 a, vf_vec2 b, vf_vec2 c, vf_vec2 p) {
    vf_vec2 u = vf_sub(a, p), v = vf_sub(b, p), w = vf_sub(c, p);
    double uu = vf_dot(u, u), vv = vf_dot(v, v), ww = vf_dot(w, w);
    double value = uu * vf_cross(v, w) + vv * vf_cross(w, u) + ww * vf_cross(u, v);
    double size = uu * (fabs(v.x * w.y) + fabs(v.y * w.x)) +
                  vv * (fabs(w.x * u.y) + fabs(w.y * u.x)) +
                  ww * (fabs(u.x * v.y) + fabs(u.y * v.x));
    return fabs(value) > 6 * DBL_EPSILON * size ? vf_sign(value) : vf_in_circle_exactly(a, b, c, p);
}

/* The one test of what holds a point: +1 if the segment ab crosses the ray from p to the east going
 * north, -1 going south, else 0. A ring's crossings add up to its winding number round p. A point
 * on a segment counts as east of it, and one level with a vertex as north of that. */
static inline int vf_ray_crossing(vf_vec2 a, vf_vec2 b, vf_vec2 p) {
    int north = (b.y > p.y) - (a.y > p.y);
    return north != 0 && vf_orient(a, b, p) == north ? north : 0;
}

/* By the even-odd rule. The ring may be open or closed. */
bool vf_ring_encloses(const vf_vec2 *ring, size_t count, vf_vec2 p);

/* For a simple ring that is open: its last point leads back to its first. */
bool vf_ring_is_anticlockwise(const vf_vec2 *ring, size_t count);

/* Whether the segments ab and cd cross at a point inside both. */
bool vf_segments_cross(vf_vec2 a, vf_vec2 b, vf_vec2 c, vf_vec2 d);

/* Whether they have any point in common, their ends included. */
bool vf_segments_meet(vf_vec2 a, vf_vec2 b, vf_vec2 c, vf_vec2 d);

#endif
