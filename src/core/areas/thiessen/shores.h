/* Shores: the edges and vertices of features that face open ground, and the discs that touch them.
 *
 * A disc is known by where it touches and by its curvature: one over its radius on the plane, and
 * the cotangent of that on the sphere. In those terms both surfaces have the same formulas. */
#ifndef VF_AREAS_THIESSEN_SHORES_H
#define VF_AREAS_THIESSEN_SHORES_H

#include <float.h>

#include "core/diagram/diagram.h"
#include "core/graph/linework/linework.h"
#include "core/model/thiessen.h"

/* Edges that turn by less than this, in radians, run straight on. It is the root of a rounding
 * step: the bisector of a flatter corner races away too fast to follow, and parts from both
 * normals too slowly to matter. */
#define VF_STRAIGHT 1e-8

typedef struct vf_box3 {
    vf_vec3 low, high;
} vf_box3;

/* Starts zeroed; free it after a failure too. */
typedef struct vf_shores {
    vf_linework linework; /* a point is a link that ends where it starts */
    vf_diagram diagram;   /* of points, which have nothing else below but the rounding */
    vf_vec3 *normal;      /* per link: the unit vector to its left */
    int32_t *next;        /* per half-edge, as in vf_faces */
    int32_t *cape;    /* per point: the half-edge before a corner where two features tie, or -1 */
    vf_box_tree tree; /* only its order and its shape */
    vf_box3 *bounds;  /* per node of the tree */
    double rounding;  /* in the linework's units */

    vf_links shared;                  /* the borders between polygons */
    VF_LIST(vf_vec2) shared_vertices; /* on the sphere: theirs, as they were given */
    int32_t any_feature;              /* one that has ground */
} vf_shores;

/* `hidden_by` is as in vf_thiessen, and starts as -1. */
bool vf_shores_build(vf_run *run, const vf_thiessen_task *task, int32_t *hidden_by,
                     vf_shores *shores);
void vf_shores_free(vf_shores *shores);

/* A length of the task in the units of the surface, and in those of the coordinates. */
static inline double vf_on_surface(const vf_thiessen_task *task, double length) {
    return task->settings->metric == VF_METRIC_SPHERE ? length / VF_EARTH_RADIUS : length;
}
static inline double vf_on_map(const vf_thiessen_task *task, double length) {
    return task->settings->metric == VF_METRIC_SPHERE ? length / VF_EARTH_RADIUS / VF_DEGREE
                                                      : length;
}

/* Nodes it, moving nothing by more than `rounding`. */
bool vf_node_finely(vf_run *run, const vf_settings *settings, double rounding,
                    vf_linework *linework);

static inline vf_vec3 vf_up_at(const vf_shores *shores, vf_vec3 place) {
    return shores->linework.surface.sphere ? place : (vf_vec3){0, 0, 1};
}

static inline int32_t vf_shore_feature(const vf_shores *shores, int32_t link) {
    const vf_link *own = &shores->linework.links.at[link];
    return own->left > own->right ? own->left : own->right;
}

/* The point where a half-edge ends, and the unit vector to its left. */
static inline int32_t vf_shore_end(const vf_shores *shores, int32_t half_edge) {
    const vf_link *link = &shores->linework.links.at[half_edge / 2];
    return half_edge % 2 ? link->from : link->to;
}
static inline vf_vec3 vf_shore_normal(const vf_shores *shores, int32_t half_edge) {
    return vf_scale3(shores->normal[half_edge / 2], half_edge % 2 ? -1 : 1);
}

/* Whether a half-edge has open ground on its left. */
static inline bool vf_faces_open_ground(const vf_shores *shores, int32_t half_edge) {
    const vf_link *link = &shores->linework.links.at[half_edge / 2];
    return shores->linework.lines || (half_edge % 2 ? link->right : link->left) == VF_NO_FEATURE;
}

typedef enum vf_turn {
    VF_TURN_INWARD,
    VF_TURN_NONE,
    VF_TURN_OUTWARD /* some ground is nearest to the vertex itself */
} vf_turn;

/* At the end of such a half-edge. */
vf_turn vf_turn_after(const vf_shores *shores, int32_t half_edge);

/* ---- Discs ---- */

/* One side of an edge, or the outside of a vertex. A position on it runs from 0 to `length`, with
 * the feature on the right. */
typedef struct vf_shore {
    int32_t feature;
    int32_t link;     /* -1 for a vertex */
    int32_t from, to; /* its points */
    int length;       /* of a vertex: its sectors, each at most a right angle */
    vf_vec3 normal[5];
} vf_shore;

/* Where a disc touches: at base + offset, which keeps the digits of near vertices. */
typedef struct vf_contact {
    vf_vec3 base, offset, normal;
} vf_contact;

/* What keeps a disc from growing: a point, else the side of a link, else the limit. */
typedef struct vf_stop {
    int32_t link, point; /* or -1 */
    int32_t feature;
    bool is_left; /* which side */
    double curvature;
} vf_stop;

#define VF_NO_LIMIT (-1e100) /* the curvature of a disc that is the whole sphere */

/* An edge's ends are left out by this share of it, so that a neighbour which meets it there has a
 * side. It is far below any rounding step. */
#define VF_NEAR_END 1e-30

static inline vf_contact vf_contact_at(const vf_shores *shores, const vf_shore *shore, double at) {
    const vf_vec3 *point = shores->linework.points.at;
    if (shore->link < 0) {
        int sector = at < shore->length ? (int)at : shore->length - 1;
        vf_vec3 first = shore->normal[sector], turn = vf_sub3(shore->normal[sector + 1], first);
        return (vf_contact){
            point[shore->from], {0, 0, 0}, vf_unit3(vf_add3(first, vf_scale3(turn, at - sector)))};
    }
    vf_vec3 base = point[at < 0.5 ? shore->from : shore->to];
    vf_vec3 offset = vf_scale3(vf_sub3(point[at < 0.5 ? shore->to : shore->from], base),
                               vf_min(at, 1 - at) + VF_NEAR_END);
    if (shores->linework.surface.sphere) { /* from the chord up to the arc */
        double sunk = 2 * vf_dot3(base, offset) + vf_dot3(offset, offset), root = sqrt(1 + sunk);
        offset = vf_sub3(offset, vf_scale3(vf_add3(base, offset), sunk / (root * (1 + root))));
    }
    return (vf_contact){base, offset, shore->normal[0]};
}

static inline vf_vec3 vf_from_contact(const vf_contact *contact, vf_vec3 place) {
    return vf_sub3(vf_sub3(place, contact->base), contact->offset);
}

/* Of the disc that passes through a place. */
static inline double vf_curvature_through(const vf_contact *contact, vf_vec3 place) {
    vf_vec3 gap = vf_from_contact(contact, place);
    return 2 * vf_dot3(contact->normal, vf_sub3(place, contact->base)) / vf_dot3(gap, gap);
}

/* How far the contact is from a link's line, and that line's normal on its side. */
static inline double vf_height_over(const vf_shores *shores, const vf_contact *contact,
                                    int32_t link, vf_vec3 *normal) {
    const vf_link *own = &shores->linework.links.at[link];
    vf_vec3 a = vf_from_contact(contact, shores->linework.points.at[own->from]);
    vf_vec3 b = vf_from_contact(contact, shores->linework.points.at[own->to]);
    double height = -vf_dot3(shores->normal[link], vf_dot3(a, a) < vf_dot3(b, b) ? a : b);
    *normal = vf_scale3(shores->normal[link], height < 0 ? -1 : 1);
    return fabs(height);
}

/* Of the disc that a stop would allow at another contact, if a link were its whole line. */
static inline double vf_curvature_for(const vf_shores *shores, const vf_contact *contact,
                                      const vf_stop *stop) {
    if (stop->link < 0)
        return stop->curvature;
    if (stop->point >= 0)
        return vf_curvature_through(contact, shores->linework.points.at[stop->point]);
    vf_vec3 normal;
    double height = vf_height_over(shores, contact, stop->link, &normal);
    return vf_squared_gap(normal, contact->normal) / (2 * vf_max(height, DBL_MIN));
}

static inline vf_vec3 vf_disc_centre(const vf_shores *shores, const vf_contact *contact,
                                     double curvature) {
    if (!shores->linework.surface.sphere)
        return vf_add3(contact->base,
                       vf_add3(contact->offset, vf_scale3(contact->normal, 1 / curvature)));
    vf_vec3 place = vf_add3(contact->base, contact->offset);
    return vf_unit3(curvature > 1 ? vf_add3(place, vf_scale3(contact->normal, 1 / curvature))
                                  : vf_add3(vf_scale3(place, curvature), contact->normal));
}

/* ---- sweep.c ---- */

/* A part of a shore whose discs all have one stop. */
typedef struct vf_stretch {
    double from, to;
    vf_stop stop;
    double first_curvature, last_curvature;
} vf_stretch;

typedef struct vf_sighted {
    double at;
    vf_stop stop;
} vf_sighted;

/* One for each thread. Zero its lists to start, and free them. */
typedef struct vf_sweeper {
    vf_run *run;
    const vf_shores *shores;
    vf_stop limit;
    int32_t hint; /* a link that is likely to stop the next disc, or -1 */
    VF_LIST(vf_sighted) ahead;
    VF_LIST(vf_stretch) stretches;
} vf_sweeper;

/* Fills `stretches`. */
bool vf_sweep(vf_sweeper *sweeper, const vf_shore *shore);

/* The stop of one disc. */
vf_stop vf_stop_at(vf_sweeper *sweeper, const vf_shore *shore, double at);

#endif
