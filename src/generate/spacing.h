/* Spacing: the limits that keep a random tessellation free of slivers. Whatever would break them
 * is rejected, and something else is drawn. */
#ifndef VF_GENERATE_SPACING_H
#define VF_GENERATE_SPACING_H

#include "core/geom/vec.h"

/* All zeros limits nothing. */
typedef struct vf_spacing {
    double clearance;    /* the least distance from a vertex to an edge that does not end there */
    double sine_squared; /* of the least angle between two edges */
} vf_spacing;

/* The angle is in degrees, up to 90. */
vf_spacing vf_spacing_of(double clearance, double angle);

static inline bool vf_spacing_limits(const vf_spacing *spacing) {
    return spacing->clearance > 0 || spacing->sine_squared > 0;
}

/* Whether p is far enough from the segment ab, which may be a point. */
static inline bool vf_spacing_clears(const vf_spacing *spacing, vf_vec2 p, vf_vec2 a, vf_vec2 b) {
    vf_vec2 edge = vf_sub(b, a), to_p = vf_sub(p, a);
    double along = vf_dot(to_p, edge), length = vf_dot(edge, edge);
    double least = spacing->clearance * spacing->clearance, aside = vf_cross(edge, to_p);
    if (along > 0 && along < length)
        return aside * aside >= least * length;
    to_p = along > 0 ? vf_sub(p, b) : to_p;
    return vf_dot(to_p, to_p) >= least;
}

/* Whether the segments ab and cd meet at a wide enough angle, if they share an end or cross. */
bool vf_spacing_opens(const vf_spacing *spacing, vf_vec2 a, vf_vec2 b, vf_vec2 c, vf_vec2 d);

#endif
