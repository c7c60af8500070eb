/* The surface that linework lies on: the plane (z = 0), or the unit sphere, where segments are
 * great-circle arcs and lengths are radians. It lets one body of code node and simplify on both. */
#ifndef VF_GRAPH_LINEWORK_SURFACE_H
#define VF_GRAPH_LINEWORK_SURFACE_H

#include "core/geom/box_tree.h"
#include "core/geom/predicates.h"
#include "core/geom/strip_tree.h"

/* A chord of 9.2 degrees, which leaves the ends of an arc room to move. */
#define VF_LONGEST_ARC 0.16

/* Two directions at right angles that touch the surface at `origin`. */
typedef struct vf_chart {
    vf_vec3 origin, x, y;
} vf_chart;

typedef struct vf_surface {
    bool sphere;
    vf_chart view; /* box trees hold shadows on this chart, which never lengthens a distance */
} vf_surface;

static inline vf_chart vf_chart_at(const vf_surface *surface, vf_vec3 p) {
    if (!surface->sphere)
        return (vf_chart){p, {1, 0, 0}, {0, 1, 0}};
    vf_vec3 x = vf_unit3(fabs(p.z) < 0.9 ? (vf_vec3){-p.y, p.x, 0} : (vf_vec3){0, -p.z, p.y});
    return (vf_chart){p, x, vf_cross3(p, x)};
}

/* Segments through the origin stay straight, and distances from them stay true. */
static inline vf_vec2 vf_chart_place(const vf_chart *chart, vf_vec3 p) {
    vf_vec3 offset = vf_sub3(p, chart->origin);
    return (vf_vec2){vf_dot3(offset, chart->x), vf_dot3(offset, chart->y)};
}

static inline vf_vec3 vf_surface_point(const vf_surface *surface, vf_vec2 xy) {
    return surface->sphere ? vf_from_lonlat(xy) : (vf_vec3){xy.x, xy.y, 0};
}

static inline vf_vec2 vf_surface_xy(const vf_surface *surface, vf_vec3 p) {
    return surface->sphere ? vf_to_lonlat(p) : (vf_vec2){p.x, p.y};
}

static inline vf_vec3 vf_surface_move(const vf_surface *surface, vf_vec3 p, vf_vec3 step) {
    return surface->sphere ? vf_unit3(vf_add3(p, step)) : vf_add3(p, step);
}

static inline vf_vec3 vf_surface_between(const vf_surface *surface, vf_vec3 a, vf_vec3 b,
                                         double part) {
    return vf_surface_move(surface, a, vf_scale3(vf_sub3(b, a), part));
}

static inline bool vf_surface_spans(const vf_surface *surface, vf_vec3 a, vf_vec3 b) {
    return !surface->sphere || vf_squared_gap(a, b) <= VF_LONGEST_ARC * VF_LONGEST_ARC;
}

/* Points to the left of the segment ab, and is about as long. */
static inline vf_vec3 vf_surface_normal(const vf_surface *surface, vf_vec3 a, vf_vec3 b) {
    return vf_cross3(surface->sphere ? a : (vf_vec3){0, 0, 1}, vf_sub3(b, a));
}

static inline int vf_surface_orient(const vf_surface *surface, vf_vec3 a, vf_vec3 b, vf_vec3 c) {
    return surface->sphere
               ? vf_orient_sphere(a, b, c)
               : vf_orient((vf_vec2){a.x, a.y}, (vf_vec2){b.x, b.y}, (vf_vec2){c.x, c.y});
}

/* The distance from p to the segment ab. On the sphere it is meant for near points, and is
 * raised by what an arc between two of them can bulge, so that it is convex as on the plane. */
static inline double vf_surface_distance(const vf_surface *surface, vf_vec3 p, vf_vec3 a,
                                         vf_vec3 b) {
    vf_vec3 span = vf_sub3(b, a), offset = vf_sub3(p, a);
    double along = vf_dot3(offset, span), length = vf_dot3(span, span);
    if (along <= 0)
        return vf_length3(offset);
    if (along >= length)
        return sqrt(vf_squared_gap(p, b));
    if (surface->sphere && vf_dot3(p, a) < 0.5)
        return 1;
    vf_vec3 normal = vf_surface_normal(surface, a, b);
    double distance = fabs(vf_dot3(normal, offset)) / vf_length3(normal);
    return surface->sphere ? distance * (1 + length / 7) : distance;
}

static inline vf_vec2 vf_shadow(const vf_surface *surface, vf_vec3 p) {
    return surface->sphere ? vf_chart_place(&surface->view, p) : (vf_vec2){p.x, p.y};
}

/* A shadow is a point's projection on the flat chart that box trees use. This is how far the
 * segment's shadow may stray from the line between its ends' shadows. */
static inline double vf_bulge(const vf_surface *surface, vf_vec3 a, vf_vec3 b) {
    double chord = vf_squared_gap(a, b);
    return surface->sphere ? chord * (4 + chord) / 32 + 1e-15 : 0;
}

static inline vf_box vf_shadow_box(const vf_surface *surface, vf_vec3 a, vf_vec3 b) {
    return vf_box_around(vf_shadow(surface, a), vf_shadow(surface, b), vf_bulge(surface, a, b));
}

static inline vf_stick vf_shadow_stick(const vf_surface *surface, vf_vec3 a, vf_vec3 b,
                                       double margin, int32_t item) {
    vf_vec2 start = vf_shadow(surface, a),
            half = vf_scale(vf_sub(vf_shadow(surface, b), start), 0.5);
    return (vf_stick){vf_add(start, half), half, margin + vf_bulge(surface, a, b), item, -1};
}

/* Finds at least the items whose shadow boxes hold something within `margin` of the segment. */
static inline void vf_shadow_search(const vf_surface *surface, vf_box_search *search,
                                    const vf_box_tree *tree, vf_vec3 a, vf_vec3 b, double margin) {
    vf_box_search_along(search, tree, vf_shadow(surface, a), vf_shadow(surface, b),
                        margin + vf_bulge(surface, a, b));
}

#endif
