/* A region: a convex piece of ground, such as a cell, as the half-spaces that bound it. Places are
 * vectors in space, as in the diagram, so one body of code serves the plane and the sphere. */
#ifndef VF_THIN_REGION_H
#define VF_THIN_REGION_H

#include "core/geom/vec.h"

/* A cell has six on average. One with more than this is left as it is. */
#define VF_MOST_BOUNDS 32

/* In radians. Up to this length, an arc and what runs beside it can be treated as straight. */
#define VF_LONGEST_CHORD 0.02

/* Twice what such a chord runs below its arc, for a search among chords that is to miss none. */
#define VF_SAG (VF_LONGEST_CHORD * VF_LONGEST_CHORD / 4)

/* On the sphere it is a chord, and stands for the arc above it. */
typedef struct vf_segment {
    vf_vec3 a, b;
} vf_segment;

/* Holds x if normal . (x - origin) <= offset + swing * |x - origin|. The swing allows for a
 * bisector that turns when its sites are rounded. */
typedef struct vf_bound {
    vf_vec3 normal;
    double offset, swing;
} vf_bound;

/* A box in space. */
typedef struct vf_block {
    vf_vec3 centre, half;
} vf_block;

typedef struct vf_convex_region {
    vf_vec3 origin;
    int count;
    vf_bound bound[VF_MOST_BOUNDS];
} vf_convex_region;

/* A block that holds every segment point in the region, once its bounds have moved out by `growth`.
 * It is infinite if the region is too large, or swings too far, to tell. */
vf_block vf_region_block(const vf_convex_region *region, bool sphere, double growth);

/* Never less than the length, and needs no root. */
static inline double vf_rough_length(vf_vec3 v) {
    return fabs(v.x) + fabs(v.y) + fabs(v.z);
}

/* Whether the segment meets the region once each bound has moved out by `growth`. */
static inline bool vf_region_meets(const vf_convex_region *region, vf_segment segment,
                                   double growth) {
    vf_vec3 a = vf_sub3(segment.a, region->origin), b = vf_sub3(segment.b, region->origin);
    double range_a = vf_rough_length(a), range_b = vf_rough_length(b), from = 0, to = 1;
    for (const vf_bound *h = region->bound; h < region->bound + region->count; h++) {
        double beyond_a = vf_dot3(h->normal, a) - h->offset - growth - h->swing * range_a;
        double beyond_b = vf_dot3(h->normal, b) - h->offset - growth - h->swing * range_b;
        if (beyond_a > 0 && beyond_b > 0)
            return false;
        if (beyond_a > 0)
            from = vf_max(from, beyond_a / (beyond_a - beyond_b));
        else if (beyond_b > 0)
            to = vf_min(to, beyond_a / (beyond_a - beyond_b));
    }
    return from <= to;
}

/* A unit vector along the surface, at right angles to the segment and to its left. */
static inline vf_vec3 vf_left_on_surface(bool sphere, vf_segment s) {
    return vf_unit3(vf_cross3(sphere ? s.a : (vf_vec3){0, 0, 1}, vf_sub3(s.b, s.a)));
}

static inline vf_vec3 vf_segment_point(vf_segment s, double t) {
    return t == 1 ? s.b : vf_add3(s.a, vf_scale3(vf_sub3(s.b, s.a), t));
}

static inline double vf_segment_length(vf_segment s) {
    return vf_length3(vf_sub3(s.b, s.a));
}

static inline bool vf_same_place(vf_vec3 a, vf_vec3 b) {
    return a.x == b.x && a.y == b.y && a.z == b.z;
}

#endif
