/* Signs that rounding cannot change. The verifier has its own, apart from the graph's. */
#ifndef VF_VORONOI_EXACT_H
#define VF_VORONOI_EXACT_H

#include <float.h>

#include "geom/vec.h"

double vf_exact_turn(vf_vec2 a, vf_vec2 b, vf_vec2 p);
double vf_exact_encircled(vf_vec2 a, vf_vec2 b, vf_vec2 c, vf_vec2 p);

/* Positive if p is left of the line from a to b, 0 if on it. */
static inline double vf_turn(vf_vec2 a, vf_vec2 b, vf_vec2 p) {
    double left = (a.x - p.x) * (b.y - p.y), right = (a.y - p.y) * (b.x - p.x);
    if (fabs(left - right) > 2 * DBL_EPSILON * (fabs(left) + fabs(right)))
        return left - right;
    return vf_exact_turn(a, b, p);
}

/* Positive if p is inside the circle through the anticlockwise a, b and c, 0 if on it. */
static inline double vf_encircled(vf_vec2 a, vf_vec2 b, vf_vec2 c, vf_vec2 p) {
    vf_vec2 u = vf_sub(a, p), v = vf_sub(b, p), w = vf_sub(c, p);
    double uu = vf_dot(u, u), vv = vf_dot(v, v), ww = vf_dot(w, w);
    double value = uu * vf_cross(v, w) + vv * vf_cross(w, u) + ww * vf_cross(u, v);
    double size = uu * (fabs(v.x * w.y) + fabs(v.y * w.x)) +
                  vv * (fabs(w.x * u.y) + fabs(w.y * u.x)) +
                  ww * (fabs(u.x * v.y) + fabs(u.y * v.x));
    return fabs(value) > 6 * DBL_EPSILON * size ? value : vf_exact_encircled(a, b, c, p);
}

#endif
