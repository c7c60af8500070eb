/* The outline: the verifier's index of the source's edges. It tells whether a place is inside a
 * polygon, and how far the polygon's rim is. Code that places sites must use
 * core/model/polygon_index.h instead, so that one mistake cannot hide itself. */
#ifndef VF_VERIFY_OUTLINE_H
#define VF_VERIFY_OUTLINE_H

#include "core/base/memory.h"
#include "core/geom/box.h"
#include "core/model/settings.h"

/* Stands for the feature of a point that ends its ring, and so starts no edge. */
#define VF_NO_EDGE (-2)

/* Trees are stored depth first: a node's children follow it, up to `skip`. */
typedef struct vf_outline_node {
    vf_box bounds;
    int32_t first, last; /* the ends of the path under it; equal above whole rings */
    int32_t skip;
} vf_outline_node;

/* Edge e runs from point e to point e + 1. */
typedef struct vf_outline {
    const vorofit_shapes *shapes;
    const vf_vec2 *point;
    int32_t point_count;
    int32_t *left;  /* per point: the feature of its edge, or VF_NO_EDGE */
    int32_t *right; /* per point: a polygon that has the same edge reversed, or -1 */
    vf_box bounds;
    int turns;     /* 1 on the sphere, where a place is also 360 degrees east and west; else 0 */
    int32_t *root; /* per polygon: its tree, or -1 if it is empty */
    int32_t top;   /* the tree whose leaves name polygons in `first`, or -1 */
    VF_LIST(vf_outline_node) nodes;
} vf_outline;

/* `shapes` are a vf_source's, and must outlive it. Lines get no trees. Free it after a failure
 * too. */
bool vf_outline_build(vf_run *run, const vorofit_shapes *shapes, vf_metric metric,
                      vf_outline *outline);
void vf_outline_free(vf_outline *outline);

/* A place, the scale of lengths there, and a direction to go in. */
typedef struct vf_ray {
    vf_vec2 at;
    vf_vec2 scale;   /* the length of one unit of x and of y */
    vf_vec2 heading; /* a unit vector, after scaling */
    double length;
} vf_ray;

/* An edge as seen from a ray's place, after scaling. */
typedef struct vf_sighting {
    int32_t edge; /* -1 if none */
    vf_vec2 a, b;
    double distance;
} vf_sighting;

bool vf_outline_holds(const vf_outline *outline, int32_t polygon, vf_vec2 place);

/* The polygon's nearest edge, if it is `within` that distance. */
vf_sighting vf_outline_nearest(const vf_outline *outline, int32_t polygon, const vf_ray *ray,
                               double within);

/* Any of its edges within that distance. Those round the edge `hint` are tried first. */
vf_sighting vf_outline_near(const vf_outline *outline, int32_t polygon, const vf_ray *ray,
                            double within, int32_t hint);

/* How far a place is from a polygon, and 0 inside it; `within` if it is farther. On the sphere that
 * is along a great circle, and may be too much by `precision`. */
double vf_outline_gap(const vf_outline *outline, int32_t polygon, vf_vec2 place, double within,
                      double precision);

/* How far the ray goes before it comes `within` that distance of the polygon's rim. */
double vf_outline_approach(const vf_outline *outline, int32_t polygon, const vf_ray *ray,
                           double within);

/* How far the ray stays `within` that distance of the edge. */
double vf_sighting_lasts(const vf_sighting *sighting, const vf_ray *ray, double within);

/* A quick guess, which is nearly always right in a heap. There must be a polygon. */
int32_t vf_outline_likely_holder(const vf_outline *outline, vf_vec2 place);

/* Whether the ray is seen to stay `depth` inside polygons all the way. It tries only a few, so it
 * is quick however many overlap, and may miss some. */
bool vf_outline_buries(const vf_outline *outline, vf_ray ray, double depth);

/* Goes through the polygons whose bounds the ray meets. Start with a zeroed cursor. */
typedef struct vf_outline_cursor {
    int32_t node;
    int turn;
} vf_outline_cursor;
bool vf_outline_next_polygon(const vf_outline *outline, const vf_ray *ray,
                             vf_outline_cursor *cursor, int32_t *polygon);

#endif
