/* Areas: each polygon divided among the kept points inside it, by which is nearest. These are
 * Thiessen polygons that stop at the borders.
 *
 * The borders are simplified first and divided afterwards. So a divide stays on the bisector of its
 * two points, which then guard it at no cost. */
#ifndef VF_AREAS_AREAS_H
#define VF_AREAS_AREAS_H

#include "core/diagram/ridge.h"
#include "core/graph/graph.h"
#include "core/graph/linework/faces.h"
#include "core/model/sites.h"

/* The homes of points that have no area. */
#define VF_HOME_OUTSIDE (-1) /* in no polygon, matching none, or no place at all */
#define VF_HOME_REPEAT (-2)  /* an earlier point has its place */

/* Starts zeroed; vf_areas_free accepts it after a failure too. */
typedef struct vf_areas {
    int32_t *home;       /* per point: its polygon, or one of the above */
    bool *is_away;       /* per point: its home is only the nearest polygon that it matches */
    int32_t *face_point; /* per face of the graph: the point whose area it is in, or VF_NO_POINT */
    /* The points that may be sites, in their order. Any other is too near an edge, or past it. */
    size_t fixed_count;
    vf_vec2 *fixed_xy;
    int32_t *fixed_point;
    size_t polygon_count;
    vf_buckets members;  /* the points of each polygon */
    vf_diagram *diagram; /* per polygon: that of its members, in their order; empty under two */
    /* Only a tile sets the rest, before the build. It has just a part of each polygon, so it may be
     * told the homes; no point is then fixed. Its frame is added after the divides. */
    const int32_t *known_home;
    vf_division frame;
    /* Its box, whose sides thinning treats as the areas' ends. Borrowed; NULL for a layer. */
    const vf_box *window;
} vf_areas;

/* vf_graph_build, with the faces divided into the areas of the source's kept points. */
bool vf_areas_build(vf_run *run, const vf_source *source, const vf_settings *settings,
                    const vf_narrows *narrows, vf_pslg *graph, vf_repairs *repairs,
                    vf_areas *areas);
void vf_areas_free(vf_areas *areas);

/* Gives VF_HOME_REPEAT to each of the source's points that is at an earlier one of its home. */
bool vf_mark_repeats(vf_run *run, const vf_source *source, const vf_settings *settings,
                     int32_t *home);

/* The polygon's point that is nearest to a place, or VF_NO_POINT. Zeroed areas have none. */
int32_t vf_nearest_point(const vf_areas *areas, int32_t polygon, vf_vec2 place);

/* The point whose area a site of the fit serves, or VF_NO_POINT. */
int32_t vf_area_of_site(const vf_areas *areas, const vf_sites *sites, size_t site);

/* A disc or a cap that holds a polygon and the ground round it, in the diagram's units. */
typedef struct vf_extent {
    vf_vec3 centre;
    double radius; /* infinite for the whole sphere */
} vf_extent;

vf_extent vf_extent_of(const vorofit_shapes *shapes, size_t polygon, const vf_settings *settings);

/* The positions between which a ridge may lie in the extent; false if it does nowhere. */
bool vf_clip_ridge(const vf_ridge *ridge, vf_extent extent, double *from, double *to);

/* The unit normal of its bisector, towards its first cell. */
static inline vf_vec3 vf_ridge_left(const vf_ridge *ridge) {
    return vf_cross3(ridge->metric == VF_METRIC_SPHERE ? ridge->middle : (vf_vec3){0, 0, 1},
                     ridge->along);
}

#endif
