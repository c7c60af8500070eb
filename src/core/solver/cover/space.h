/* The solver's geometry: points, discs, boxes and the axes of an edge, in the space that it is
 * compiled for. Every file of the solver but solver.c is compiled for the plane, and with
 * VF_SPHERE for the sphere; and both again with VF_WIDE, for wider lanes. SPACE() keeps the sets of
 * symbols apart.
 *
 * On the sphere, points are 3-D, in metres. The nearest site by great circle is the nearest by
 * chord, an edge is the chord between its ends, and its mirror is the plane through the Earth's
 * centre. So in both spaces the squared distance from position s on an edge to a site, its squared
 * range, is (s - t)^2 + q, and the solver thinks in s, t and q alone. */
#ifndef VF_SOLVER_COVER_SPACE_H
#define VF_SOLVER_COVER_SPACE_H

#include <stdbool.h>
#include <stdint.h>

#include "core/geom/vec.h"
#include "core/model/settings.h"

#ifdef VF_WIDE
#define SYMBOL(name) vf_wide_##name
#else
#define SYMBOL(name) vf_##name
#endif

#ifdef VF_SPHERE
#define DIMS 3 /* points lie on the surface, in space */
#define SPACE(name) SYMBOL(sphere_##name)
#else
#define DIMS 2 /* x and y */
#define SPACE(name) SYMBOL(plane_##name)
#endif

#define EACH_AXIS(k) for (int k = 0; k < DIMS; k++) /* NOLINT(bugprone-macro-parentheses) */

enum {
    LEFT,
    RIGHT
};

typedef struct point {
    double c[DIMS];
} point;

typedef struct disc {
    point centre;
    double radius2;
} disc;

/* Not vf_box, which is always planar: this has DIMS axes, so that one body of code bounds discs
 * on the plane and balls on the sphere, and the plane pays for no third axis. */
typedef struct box {
    point low, high;
} box;

/* Axes of a directed edge. `normal` points to its left. */
typedef struct frame {
    point origin, along, normal;
    double length;
#ifdef VF_SPHERE
    point up;      /* from the Earth's centre through the chord's middle */
    double height; /* of that middle */
#endif
} frame;

/* A site as an edge sees it: abreast of position t, h to the left, sqrt(q) from its line. */
typedef struct offset {
    double t, h, q;
} offset;

static inline double square(double x) {
    return x * x;
}

static inline point difference(point a, point b) {
    EACH_AXIS(k) a.c[k] -= b.c[k];
    return a;
}

static inline point scaled(point a, double factor) {
    EACH_AXIS(k) a.c[k] *= factor;
    return a;
}

static inline point moved(point a, point direction, double distance) {
    EACH_AXIS(k) a.c[k] += direction.c[k] * distance;
    return a;
}

static inline double dot(point a, point b) {
    double sum = a.c[0] * b.c[0];
    for (int k = 1; k < DIMS; k++)
        sum += a.c[k] * b.c[k];
    return sum;
}

static inline double distance2(point a, point b) {
    point between = difference(a, b);
    return dot(between, between);
}

static inline bool same_point(point a, point b) {
    bool same = true;
    EACH_AXIS(k) same &= a.c[k] == b.c[k];
    return same;
}

/* The squared distance from position s on the edge to the site. */
static inline double range2(offset site, double s) {
    return square(s - site.t) + site.q;
}

/* The position on the edge that is equally far from both. */
static inline double handover(offset a, offset b) {
    return 0.5 * (a.t + b.t + (b.q - a.q) / (b.t - a.t));
}

static inline box box_empty(void) {
    box empty;
    EACH_AXIS(k) {
        empty.low.c[k] = HUGE_VAL;
        empty.high.c[k] = -HUGE_VAL;
    }
    return empty;
}

static inline box box_around(point centre, double radius) {
    box around;
    EACH_AXIS(k) {
        around.low.c[k] = centre.c[k] - radius;
        around.high.c[k] = centre.c[k] + radius;
    }
    return around;
}

static inline box box_union(box a, box b) {
    EACH_AXIS(k) {
        a.low.c[k] = vf_min(a.low.c[k], b.low.c[k]);
        a.high.c[k] = vf_max(a.high.c[k], b.high.c[k]);
    }
    return a;
}

static inline bool boxes_meet(const box *a, const box *b) {
    bool meet = true;
    EACH_AXIS(k) meet &= (a->low.c[k] <= b->high.c[k]) & (b->low.c[k] <= a->high.c[k]);
    return meet;
}

static inline double box_distance2(const box *b, point p) {
    double sum = 0;
    EACH_AXIS(k) sum += square(p.c[k] - vf_clamp(p.c[k], b->low.c[k], b->high.c[k]));
    return sum;
}

static inline int box_longest_axis(const box *b) {
    int axis = 0;
    EACH_AXIS(k) if (b->high.c[k] - b->low.c[k] > b->high.c[axis] - b->low.c[axis]) axis = k;
    return axis;
}

#ifdef VF_SPHERE

#define RADIUS VF_EARTH_RADIUS

static inline point cross(point a, point b) {
    return (point){{a.c[1] * b.c[2] - a.c[2] * b.c[1], a.c[2] * b.c[0] - a.c[0] * b.c[2],
                    a.c[0] * b.c[1] - a.c[1] * b.c[0]}};
}

static inline point on_surface(point p) {
    return scaled(p, RADIUS / sqrt(dot(p, p)));
}

static inline point point_from_layer(vf_vec2 xy) {
    vf_vec3 unit = vf_from_lonlat(xy);
    return scaled((point){{unit.x, unit.y, unit.z}}, RADIUS);
}

static inline vf_vec2 point_to_layer(point p) {
    return vf_to_lonlat((vf_vec3){p.c[0], p.c[1], p.c[2]});
}

static inline frame frame_between(point a, point b) {
    frame f = {.origin = a, .length = sqrt(distance2(a, b))};
    f.along = scaled(difference(b, a), 1 / f.length);
    f.normal = cross(a, f.along);
    f.height = sqrt(dot(f.normal, f.normal));
    f.normal = scaled(f.normal, 1 / f.height);
    f.up = cross(f.along, f.normal);
    return f;
}

static inline offset frame_offset(const frame *f, point p) {
    point d = difference(p, f->origin);
    double h = dot(d, f->normal);
    return (offset){dot(d, f->along), h, h * h + square(dot(d, f->up))};
}

/* How far the surface lies above position s of the chord. */
static inline double frame_sag(const frame *f, double s) {
    double bulge = s * (f->length - s);
    return bulge / (RADIUS + sqrt(RADIUS * RADIUS - bulge));
}

/* The radius^2, about the surface point over s, of the sites at range^2 from s. */
static inline double frame_radius2(const frame *f, double s, double range) {
    double sag = frame_sag(f, s);
    return (range - sag * sag) * RADIUS / (RADIUS - sag);
}

/* The sites with this t and q; false if there are none. */
static inline bool frame_pair(const frame *f, offset *at, point pair[2]) {
    double z = (at->t * (f->length - at->t) - at->q) / (2 * f->height);
    if (!(at->q > z * z))
        return false;
    at->h = sqrt(at->q - z * z);
    point foot = moved(scaled(f->along, at->t), f->up, z);
    pair[LEFT] = moved(f->origin, moved(foot, f->normal, at->h), 1);
    pair[RIGHT] = moved(f->origin, moved(foot, f->normal, -at->h), 1);
    return true;
}

/* The offset of the site at (t, h). */
static inline offset frame_beside(const frame *f, double t, double h) {
    double lift = t * (f->length - t) - h * h;
    double z = lift / (f->height + sqrt(f->height * f->height + lift));
    return (offset){t, h, h * h + z * z};
}

/* The offset of the site on a circle about position s, at a bearing from the edge's direction. */
static inline offset frame_on_circle(const frame *f, double s, double radius, double cosine,
                                     double sine) {
    double middle = s - 0.5 * f->length, reach = sqrt(square(middle) + square(f->height));
    double drop = radius * radius / (2 * RADIUS), ring = sqrt(radius * radius - drop * drop);
    double t = s + ((RADIUS - reach - drop) * middle + ring * cosine * f->height) / reach;
    return frame_beside(f, t, ring * sine);
}

#else

static inline point on_surface(point p) {
    return p;
}

static inline point point_from_layer(vf_vec2 xy) {
    return (point){{xy.x, xy.y}};
}

static inline vf_vec2 point_to_layer(point p) {
    return (vf_vec2){p.c[0], p.c[1]};
}

static inline frame frame_between(point a, point b) {
    frame f = {.origin = a, .length = sqrt(distance2(a, b))};
    f.along = scaled(difference(b, a), 1 / f.length);
    f.normal = (point){{-f.along.c[1], f.along.c[0]}};
    return f;
}

static inline offset frame_offset(const frame *f, point p) {
    point d = difference(p, f->origin);
    double h = dot(d, f->normal);
    return (offset){dot(d, f->along), h, h * h};
}

static inline double frame_sag(const frame *f, double s) {
    (void)f, (void)s;
    return 0;
}

static inline double frame_radius2(const frame *f, double s, double range) {
    (void)f, (void)s;
    return range;
}

static inline bool frame_pair(const frame *f, offset *at, point pair[2]) {
    if (!(at->q > 0))
        return false;
    at->h = sqrt(at->q);
    point foot = scaled(f->along, at->t);
    pair[LEFT] = moved(f->origin, moved(foot, f->normal, at->h), 1);
    pair[RIGHT] = moved(f->origin, moved(foot, f->normal, -at->h), 1);
    return true;
}

static inline offset frame_beside(const frame *f, double t, double h) {
    (void)f;
    return (offset){t, h, h * h};
}

static inline offset frame_on_circle(const frame *f, double s, double radius, double cosine,
                                     double sine) {
    return frame_beside(f, s + radius * cosine, radius * sine);
}

#endif

static inline point frame_point(const frame *f, double s) {
    return on_surface(moved(f->origin, f->along, s));
}

/* The position on the edge, or on its line beyond the ends, that the point is abreast of. */
static inline double frame_abreast(const frame *f, point p) {
    double t = frame_offset(f, p).t;
#ifdef VF_SPHERE
    double middle = 0.5 * f->length;
    /* A point on the far half of the sphere is abreast of no position, and gets a distant one. */
    t = middle + (t - middle) * f->height / vf_max(dot(p, f->up), 1e-9 * RADIUS);
#endif
    return t;
}

/* The image of a site that stands h to the left. */
static inline point frame_mirror(const frame *f, point site, double h) {
    return moved(site, f->normal, -2 * h);
}

/* Holds all that is within `margin` of the edge between two positions. */
static inline box frame_box(const frame *f, double from, double to, double margin) {
    /* The arc's sag, and a hundredth for what this parabola misses of it. */
    margin += frame_sag(f, 0.5 * f->length) * square((to - from) / f->length) * 1.01;
    return box_union(box_around(frame_point(f, from), margin),
                     box_around(frame_point(f, to), margin));
}

/* The squared distance from a point to the edge; a little short of it on the sphere. */
static inline double frame_distance2(const frame *f, point p) {
    offset at = frame_offset(f, p);
    double s = vf_clamp(at.t, 0, f->length);
    return s == at.t ? square(at.h) : range2(at, s);
}

/* The bisector of a site and its twin, as seen from a vertex that it should pass through. */
typedef struct bisector {
    point outward; /* from the site to its twin */
    double beyond; /* how far it runs outside the vertex */
} bisector;

static inline bisector bisector_at(point vertex, point site, point twin) {
    point across = difference(twin, site);
    across = scaled(across, 1 / sqrt(dot(across, across)));
    point middle = moved(difference(site, vertex), difference(twin, vertex), 1);
    return (bisector){across, 0.5 * dot(middle, across)};
}

/* The distance from the vertex to the tip that two bisectors of one site make. Keeping each ridge
 * near its edge is not enough: two that meet at a sharp angle cross far from the vertex. */
static inline double tip_overshoot(bisector a, bisector b) {
    double cosine = dot(a.outward, b.outward);
    if (a.beyond <= b.beyond * cosine || b.beyond <= a.beyond * cosine)
        return vf_max(a.beyond, b.beyond);
    /* Along the corner's axis and across it; 1 - cosine^2 would cancel in a spike. */
    point axis = moved(a.outward, b.outward, 1);
    return sqrt(square(a.beyond + b.beyond) / dot(axis, axis) +
                square(a.beyond - b.beyond) / distance2(a.outward, b.outward));
}

#endif
