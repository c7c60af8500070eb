/* Rectangles along the axes. */
#ifndef VF_VORONOI_BOUNDS_H
#define VF_VORONOI_BOUNDS_H

#include <stdbool.h>
#include <stddef.h>

#include "geom/vec.h"

typedef struct vf_bounds {
    vf_vec2 low, high;
} vf_bounds;

static inline vf_bounds vf_bounds_empty(void) {
    return (vf_bounds){{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
}

static inline vf_bounds vf_bounds_join(vf_bounds a, vf_bounds b) {
    return (vf_bounds){{vf_min(a.low.x, b.low.x), vf_min(a.low.y, b.low.y)},
                       {vf_max(a.high.x, b.high.x), vf_max(a.high.y, b.high.y)}};
}

static inline vf_bounds vf_bounds_with(vf_bounds bounds, vf_vec2 p) {
    return vf_bounds_join(bounds, (vf_bounds){p, p});
}

static inline vf_bounds vf_bounds_of(const vf_vec2 *points, size_t count) {
    vf_bounds bounds = vf_bounds_empty();
    for (size_t i = 0; i < count; i++)
        bounds = vf_bounds_with(bounds, points[i]);
    return bounds;
}

static inline vf_bounds vf_bounds_grown(vf_bounds b, double margin) {
    return (vf_bounds){{b.low.x - margin, b.low.y - margin},
                       {b.high.x + margin, b.high.y + margin}};
}

static inline vf_vec2 vf_bounds_centre(vf_bounds b) {
    return vf_scale(vf_add(b.low, b.high), 0.5);
}

/* The longer side. */
static inline double vf_bounds_size(vf_bounds b) {
    return vf_max(b.high.x - b.low.x, b.high.y - b.low.y);
}

/* The largest |coordinate|. */
static inline double vf_bounds_magnitude(vf_bounds b) {
    return vf_max(vf_max(-b.low.x, b.high.x), vf_max(-b.low.y, b.high.y));
}

static inline bool vf_bounds_hold(vf_bounds b, vf_vec2 p) {
    return (p.x >= b.low.x) & (p.x <= b.high.x) & (p.y >= b.low.y) & (p.y <= b.high.y);
}

/* Narrows [*from, *to] to the t for which low <= start + t * step <= high. */
static inline void vf_clip_range(double start, double step, double low, double high, double *from,
                                 double *to) {
    if (step == 0) {
        if (start < low || start > high) {
            *from = INFINITY;
            *to = -INFINITY;
        }
        return;
    }
    double a = (low - start) / step, b = (high - start) / step;
    *from = vf_max(*from, vf_min(a, b));
    *to = vf_min(*to, vf_max(a, b));
}

/* Narrows the range to where start + t * step is in the bounds; false if nothing is left. */
static inline bool vf_bounds_clip(vf_bounds b, vf_vec2 start, vf_vec2 step, double *from,
                                  double *to) {
    vf_clip_range(start.x, step.x, b.low.x, b.high.x, from, to);
    vf_clip_range(start.y, step.y, b.low.y, b.high.y, from, to);
    return *from <= *to;
}

#endif
