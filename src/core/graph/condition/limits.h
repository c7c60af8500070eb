/* The limits of conditioning: the size and the tolerance at each place, the walls, and the band
 * that every move must keep to. They come from the linework as it was, so moves do not add up. */
#ifndef VF_GRAPH_CONDITION_LIMITS_H
#define VF_GRAPH_CONDITION_LIMITS_H

#include "core/geom/segment.h"
#include "core/graph/condition/band.h"
#include "core/graph/condition/condition.h"
#include "core/model/tolerance.h"

/* Starts zeroed but for the first five members; free it after a failure too. */
typedef struct vf_limits {
    vf_run *run;
    const vf_conditions *conditions;
    const vf_snap_rules *snap;
    double width;        /* the share of the tolerance that may be spent */
    double rounding;     /* a length that rounding stays below */
    double finest_step;  /* along the links, so that absurd sizes take not long to be refused */
    double largest_size; /* that the layer has room for */
    double widest;       /* the most that the band allows anywhere */
    double *area;        /* of each zone, and after the last of all together; NULL for a fit */
    double *whole_area;  /* of each zone as drawn, if a heap hides some; else NULL */
    size_t zone_count;
    vf_band band;
    VF_LIST(vf_vec2) points; /* those of the conditions that are finite */
    vf_box_tree point_tree;
} vf_limits;

/* Also marks the links of walls as firm. */
bool vf_limits_build(vf_limits *limits, vf_linework *linework, size_t zone_count);
void vf_limits_free(vf_limits *limits);

double vf_limits_size(const vf_limits *limits, vf_vec2 place, int32_t left, int32_t right);

static inline bool vf_limits_keep_zones(const vf_limits *limits) {
    return limits->conditions->tolerance == 0;
}

/* Where a heap hides zones, what it leaves of another is an accident, not a wall. */
static inline bool vf_limits_is_remnant(const vf_limits *limits, int32_t zone) {
    return limits->whole_area && zone >= 0 && limits->area[zone] < limits->whole_area[zone] / 2;
}

/* Whether the zone must stay whole. */
static inline bool vf_limits_keep_zone(const vf_limits *limits, int32_t zone) {
    return vf_limits_keep_zones(limits) && zone >= 0 && !vf_limits_is_remnant(limits, zone);
}

/* Where the size is `size`. */
static inline double vf_limits_tolerance(const vf_limits *limits, double size) {
    return vf_limits_keep_zones(limits) ? VF_MESH_MOVE * size
                                        : vf_min(limits->conditions->tolerance, size);
}

/* The lines of a line source are moved as extra lines are. */
static inline vf_link vf_as_extra_line(const vf_linework *linework, vf_link link) {
    if (linework->lines) {
        link.extra_line = link.left + 1;
        link.left = link.right = VF_NO_FEATURE;
    }
    return link;
}

/* A line's label in the band, below those of all faces. It also turns the label back. */
static inline int32_t vf_line_label(int32_t line) {
    return VF_FENCE - 1 - line;
}

static inline vf_vec2 vf_flat_point(const vf_linework *linework, int32_t point) {
    return (vf_vec2){linework->points.at[point].x, linework->points.at[point].y};
}

/* ---- walls.c ---- */

/* Sets thickness[link] for each link that bounds a wall, and leaves the others. */
bool vf_find_walls(const vf_limits *limits, const vf_linework *linework, double *thickness);

/* ---- ends.c ---- */

/* Adds a link from each end of a line to what it nearly meets. They are yet to be noded. */
bool vf_join_ends(const vf_limits *limits, const vorofit_shapes *lines, vf_linework *linework);

#endif
