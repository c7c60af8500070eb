/* Whether a place lies within T of a feature, so that the promise lets it have that label. This is
 * a guide to which old sites can stay; the verifier has the last word, and its own logic. */
#ifndef VF_REUSE_VICINITY_H
#define VF_REUSE_VICINITY_H

#include "core/areas/areas.h"
#include "core/model/polygon_index.h"

typedef struct vf_vicinity {
    const vf_source *source;
    const vorofit_shapes *shapes; /* the source's */
    const vf_areas *areas;
    vf_metric metric;
    double tolerance;
    vf_polygon_index polygons;
    vf_box_tree edges; /* one item for each point: the edge that starts there */
    int32_t *feature;  /* per point; VF_NO_FEATURE for a ring's last, which starts no edge */
} vf_vicinity;

/* A source of lines gets no indexes. Free it after a failure too. */
bool vf_vicinity_build(vf_run *run, const vf_source *source, const vf_areas *areas,
                       const vf_settings *settings, vf_vicinity *vicinity);
void vf_vicinity_free(vf_vicinity *vicinity);

/* For VF_NO_FEATURE, any edge is taken to have the outside behind it. */
bool vf_is_near_feature(const vf_vicinity *vicinity, int32_t feature, vf_vec2 place);

/* The feature with the nearest edge, within T unless `at_any_distance`; or VF_NO_FEATURE. */
int32_t vf_nearest_feature(const vf_vicinity *vicinity, vf_vec2 place, bool at_any_distance);

/* Whether any polygon has the place. */
bool vf_is_covered(const vf_vicinity *vicinity, vf_vec2 place);

/* Lists the features that hold the place, then those that may have an edge within T, as many as
 * there is room for. */
size_t vf_features_near(const vf_vicinity *vicinity, vf_vec2 place, int32_t *features, size_t room);

/* A place that is 1.5 T inside the edge from point `i`, at its middle. False unless that is more
 * than T inside the edge's polygon. */
bool vf_place_inside_edge(const vf_vicinity *vicinity, size_t i, vf_vec2 *place);

/* ---- Areas ----
 * Where a polygon has kept points, the area of each is a label, numbered after the features. */

static inline int32_t vf_label_count(const vf_vicinity *vicinity) {
    return (int32_t)(vicinity->shapes->feature_count + vicinity->source->points.count);
}

/* `face_point` is NULL without kept points. */
int32_t vf_face_label(const vf_vicinity *vicinity, const vf_pslg *graph, const int32_t *face_point,
                      int32_t face);

/* The label of a site that stands for the feature. */
int32_t vf_site_label(const vf_vicinity *vicinity, int32_t feature, vf_vec2 site);

int32_t vf_point_of_label(const vf_vicinity *vicinity, int32_t label);
int32_t vf_feature_of_label(const vf_vicinity *vicinity, int32_t label);

bool vf_is_near_label(const vf_vicinity *vicinity, int32_t label, vf_vec2 place);

#endif
