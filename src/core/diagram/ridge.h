/* A ridge: the part of a bisector that two cells share. The diagram stores only who neighbours
 * whom, so a ridge's ends are worked out when they are needed. */
#ifndef VF_DIAGRAM_RIDGE_H
#define VF_DIAGRAM_RIDGE_H

#include "core/diagram/diagram.h"

/* One end of a ridge: where a third site becomes as near as the two. */
typedef struct vf_ridge_end {
    double at;    /* infinite where the ridge is unbounded */
    double doubt; /* how far `at` moves when a site does, per unit moved and of distance to it */
} vf_ridge_end;

/* The part of two sites' bisector that both cells have, with the first cell on its left. It is
 * measured from the sites' midpoint, by length on the plane and by angle on the sphere, which
 * keeps it accurate however close the sites are. Rounding may leave `to` before `from`. */
typedef struct vf_ridge {
    vf_metric metric;
    vf_vec3 middle, along;
    vf_ridge_end from, to;
} vf_ridge;

/* The side's neighbour must not be VF_OPEN. */
vf_ridge vf_ridge_of(const vf_diagram *d, int32_t cell, int32_t side);

static inline vf_vec3 vf_ridge_point(const vf_ridge *ridge, double at) {
    if (ridge->metric == VF_METRIC_SPHERE)
        return vf_add3(vf_scale3(ridge->middle, cos(at)), vf_scale3(ridge->along, sin(at)));
    return vf_add3(ridge->middle, vf_scale3(ridge->along, at));
}

/* The position that a place is abreast of. On the sphere, it is the turn nearest to `near`. */
static inline double vf_ridge_position(const vf_ridge *ridge, vf_vec3 place, double near) {
    if (ridge->metric != VF_METRIC_SPHERE)
        return vf_dot3(ridge->along, vf_sub3(place, ridge->middle));
    double angle = atan2(vf_dot3(ridge->along, place), vf_dot3(ridge->middle, place));
    return angle + 2 * VF_PI * rint((near - angle) / (2 * VF_PI));
}

/* The side of a cell that has the neighbour. */
static inline int32_t vf_side_towards(const vf_diagram *d, int32_t cell, int32_t neighbour) {
    int32_t side = d->first[cell];
    while (side + 1 < d->first[cell + 1] && d->ring[side] != neighbour)
        side++;
    return side;
}

#endif
