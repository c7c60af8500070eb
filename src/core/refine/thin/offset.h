/* Offset curves on a flat chart: the places at a distance of 1 from some segments. Beside each
 * segment runs a straight side, and round each corner an arc. What lies nearer than 1 to another
 * segment is trimmed off. */
#ifndef VF_THIN_OFFSET_H
#define VF_THIN_OFFSET_H

#include "core/geom/vec.h"

/* Of one curve. Past this it is trimmed less, which is safe. */
#define VF_MOST_PARTS 12

typedef struct vf_interval {
    double from, to;
} vf_interval;

/* A straight curve is at start + t * heading. An arc is on the unit circle about the origin, and
 * turned from `heading` by twice the angle whose tangent is t. */
typedef struct vf_offset_curve {
    bool is_arc;
    vf_vec2 start, heading; /* the heading has length 1 */
    int part_count;
    vf_interval part[VF_MOST_PARTS]; /* of t, rising: what is left */
} vf_offset_curve;

vf_offset_curve vf_straight_curve(vf_vec2 a, vf_vec2 b);

/* Anticlockwise between two unit vectors, by at most half a turn. */
vf_offset_curve vf_arc_curve(vf_vec2 from, vf_vec2 to);

vf_vec2 vf_curve_point(const vf_offset_curve *curve, double t);

/* Takes out what is nearer than `reach` to the segment cd. A part that would split when there are
 * too many stays whole. */
void vf_curve_trim(vf_offset_curve *curve, vf_vec2 c, vf_vec2 d, double reach);

#endif
