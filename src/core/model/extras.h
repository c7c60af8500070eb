/* Extras: what a caller gives a fit beside its shapes. */
#ifndef VF_MODEL_EXTRAS_H
#define VF_MODEL_EXTRAS_H

#include "core/geom/vec.h"
#include "vorofit/extras.h"

#define VF_NO_POINT (-1) /* in place of a kept point's index */

/* The user's own points. Each gets the part of its polygon that is nearest to it: its area. */
typedef struct vf_kept_points {
    size_t count;
    const vf_vec2 *xy;  /* NULL if none were asked for */
    const int64_t *ids; /* what messages call each; NULL for its index */
} vf_kept_points;

static inline long long vf_kept_point_id(const vf_kept_points *points, size_t point) {
    return points->ids ? (long long)points->ids[point] : (long long)point;
}

/* A text, or NULL, for each kept point and each polygon. Without both lists, nothing is matched. */
typedef struct vf_match_values {
    const char *const *of_points, *const *of_polygons;
} vf_match_values;

/* The sites of an earlier fit, to be reused. */
typedef struct vf_old_sites {
    size_t count;
    const vf_vec2 *xy;     /* NULL if none were asked for */
    const int64_t *groups; /* equal for sites that had one label, negative outside; may be NULL */
} vf_old_sites;

/* The values of vorofit_mesh_input. */
#define VF_MESH_INPUTS 4

/* All zeros for nothing. The arrays are borrowed. */
struct vorofit_extras {
    vf_kept_points points;
    vorofit_shapes lines; /* none without features */
    vf_old_sites old;
    vf_match_values match;
    vorofit_shapes rivers;               /* for a mesh, as is all that follows */
    const double *sizes[VF_MESH_INPUTS]; /* by vorofit_mesh_input; each may be NULL */
    const struct vorofit_overlay *overlays;
    const struct vorofit_refinement *refinements;
    size_t overlay_count, refinement_count;
};

#endif
