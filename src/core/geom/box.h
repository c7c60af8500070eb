/* Boxes: rectangles in the plane whose sides follow the axes. */
#ifndef VF_GEOM_BOX_H
#define VF_GEOM_BOX_H

#include <stdbool.h>
#include <stddef.h>

#include "core/geom/vec.h"

typedef struct vf_box {
    vf_vec2 low, high;
} vf_box;

static inline vf_box vf_box_empty(void) {
    return (vf_box){{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
}

static inline vf_box vf_box_union(vf_box a, vf_box b) {
    return (vf_box){{vf_min(a.low.x, b.low.x), vf_min(a.low.y, b.low.y)},
                    {vf_max(a.high.x, b.high.x), vf_max(a.high.y, b.high.y)}};
}

/* The box around a segment, widened by `margin` on every side. */
static inline vf_box vf_box_around(vf_vec2 a, vf_vec2 b, double margin) {
    return (vf_box){{vf_min(a.x, b.x) - margin, vf_min(a.y, b.y) - margin},
                    {vf_max(a.x, b.x) + margin, vf_max(a.y, b.y) + margin}};
}

static inline bool vf_boxes_meet(vf_box a, vf_box b) {
    return (a.low.x <= b.high.x) & (b.low.x <= a.high.x) & (a.low.y <= b.high.y) &
           (b.low.y <= a.high.y);
}

static inline vf_box vf_box_with(vf_box box, vf_vec2 p) {
    return vf_box_union(box, (vf_box){p, p});
}

static inline vf_box vf_box_of(const vf_vec2 *points, size_t count) {
    vf_box box = vf_box_empty();
    for (size_t i = 0; i < count; i++)
        box = vf_box_with(box, points[i]);
    return box;
}

static inline vf_box vf_box_grown(vf_box b, double margin) {
    return (vf_box){{b.low.x - margin, b.low.y - margin}, {b.high.x + margin, b.high.y + margin}};
}

static inline vf_vec2 vf_box_centre(vf_box b) {
    return vf_scale(vf_add(b.low, b.high), 0.5);
}

/* The longer side. */
static inline double vf_box_size(vf_box b) {
    return vf_max(b.high.x - b.low.x, b.high.y - b.low.y);
}

/* The largest |coordinate|. */
static inline double vf_box_magnitude(vf_box b) {
    return vf_max(vf_max(-b.low.x, b.high.x), vf_max(-b.low.y, b.high.y));
}

static inline bool vf_box_holds(vf_box b, vf_vec2 p) {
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

/* Narrows the range to where start + t * step is in the box; false if nothing is left. */
static inline bool vf_box_clip(vf_box b, vf_vec2 start, vf_vec2 step, double *from, double *to) {
    vf_clip_range(start.x, step.x, b.low.x, b.high.x, from, to);
    vf_clip_range(start.y, step.y, b.low.y, b.high.y, from, to);
    return *from <= *to;
}

#endif
