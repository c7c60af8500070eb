/* The parts of the verifier of Thiessen areas, which verify_thiessen.c leads. */
#ifndef VF_VERIFY_THIESSEN_CHECKS_H
#define VF_VERIFY_THIESSEN_CHECKS_H

#include "core/geom/box_tree.h"
#include "core/geom/geos.h"
#include "core/verify/outline.h"
#include "core/verify/thiessen/sticks.h"
#include "core/verify/verify_thiessen.h"

/* ---- region.c ---- */

/* One polygon feature, indexed in its own coordinates. Starts zeroed, and may be loaded again. */
typedef struct vf_region_index {
    const vf_vec2 *xy;
    vf_box box;
    VF_LIST(size_t) edges; /* by their first points */
    vf_box_tree tree;
    VF_LIST(double) cuts;
} vf_region_index;

bool vf_region_index_load(vf_run *run, const vorofit_shapes *shapes, size_t feature,
                          vf_region_index *region);
void vf_region_index_free(vf_region_index *region);

bool vf_region_holds(const vf_region_index *region, vf_vec2 place);
/* Whether its border comes `within` that distance of the segment. */
bool vf_region_is_near(const vf_region_index *region, vf_vec2 a, vf_vec2 b, double within);
/* Whether one of its edges has both ends of the segment that near, and runs the same way. */
bool vf_region_has_edge(const vf_region_index *region, vf_vec2 a, vf_vec2 b, double within);
/* Fills `cuts` with the rising shares of the segment at which it crosses the border or passes
 * `within` that distance of a vertex, and with 1. */
bool vf_region_cut(vf_run *run, vf_region_index *region, vf_vec2 a, vf_vec2 b, double within);

static inline vf_vec2 vf_partway(vf_vec2 a, vf_vec2 b, double share) {
    return share == 1 ? b : vf_add(a, vf_scale(vf_sub(b, a), share));
}

/* ---- What all threads share ---- */

/* A few edges of one feature in a row, or a point. */
typedef struct vf_run_of_edges {
    int32_t feature;
    int32_t first, last; /* points of the shapes */
} vf_run_of_edges;

typedef struct vf_evidence {
    vf_run *run;
    const vf_thiessen_task *task;
    const vf_thiessen *areas;
    vorofit_shapes shapes; /* of the areas */
    bool on_sphere;
    double per_unit; /* the length of one unit of the coordinates, at most */
    /* As straight distances in space. */
    double tolerance, slack, limit;
    vf_sticks sticks;
    vf_stick_tree all;  /* unless each zone has its own */
    vf_outline outline; /* if the features are polygons */
    VF_LIST(vf_run_of_edges) runs;
    vf_box_tree run_tree;
    size_t *first_area, *first_member; /* per zone, and one more */
} vf_evidence;

bool vf_counts_in(const vf_evidence *evidence, vf_pair pair);

/* One thread's judge. Each check gives false at a flaw, or if the run fails. */
typedef struct vf_area_judge {
    const vf_evidence *evidence;
    vf_pair owner; /* in hand */
    const vf_stick_tree *rivals;
    vf_stick_tree members; /* of the zone `members_of` - 1 */
    int32_t members_of;
    vf_region_index region;
    VF_LIST(vf_vec3) places; /* of an area's vertices */
    vf_ring_check ring;
    vf_geos geos;
    size_t steps;
    vf_thiessen_verdict verdict;
    size_t flawed_task;
} vf_area_judge;

static inline bool vf_find_flaw(vf_area_judge *judge, vf_flaw flaw, vf_vec2 where) {
    judge->verdict = (vf_thiessen_verdict){flaw, judge->owner, where};
    return false;
}

/* ---- witness.c ---- */

/* That every location of a path is within T of the owner's true ground. If it is a closed ring
 * with that ground on its left, the proof is quickest. */
bool vf_judge_path(vf_area_judge *judge, const vf_vec2 *xy, size_t count);

/* The distance in space from a location to the owner's feature; negative inside a polygon. */
double vf_distance_to_owner(const vf_area_judge *judge, vf_vec2 xy);

/* ---- convex.c ---- */

/* For an owner that is one point. False proves nothing. */
bool vf_is_surely_nearest(vf_area_judge *judge, size_t area);

/* ---- zones.c ---- */

bool vf_judge_validity(vf_area_judge *judge, size_t area);
bool vf_judge_tiling(vf_area_judge *judge, int32_t zone);
bool vf_judge_members(vf_area_judge *judge, int32_t zone);

#endif
