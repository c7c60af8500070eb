/* Whether a place lies within T of a feature, so that the promise lets it have that label. This is
 * a guide to which old sites can stay; the verifier has the last word, and its own logic. */
#ifndef VF_REUSE_VICINITY_H
#define VF_REUSE_VICINITY_H

#include "core/model/polygon_index.h"

typedef struct vf_vicinity {
    const vorofit_shapes *shapes;
    vf_metric metric;
    double tolerance;
    vf_polygon_index polygons;
    vf_box_tree edges; /* one item for each point: the edge that starts there */
    int32_t *feature;  /* per point; VF_NO_FEATURE for a ring's last, which starts no edge */
} vf_vicinity;

/* `shapes` are a source's polygons. Free it after a failure too. */
bool vf_vicinity_build(vf_run *run, const vorofit_shapes *shapes, const vf_settings *settings,
                       vf_vicinity *vicinity);
void vf_vicinity_free(vf_vicinity *vicinity);

/* For VF_NO_FEATURE, any edge is taken to have the outside behind it. */
bool vf_is_near_feature(const vf_vicinity *vicinity, int32_t feature, vf_vec2 place);

/* The feature with the nearest edge, within T unless `at_any_distance`; or VF_NO_FEATURE. */
int32_t vf_nearest_feature(const vf_vicinity *vicinity, vf_vec2 place, bool at_any_distance);

/* Whether any polygon has the place. */
bool vf_is_covered(const vf_vicinity *vicinity, vf_vec2 place);

/* Lists the features that may have an edge within T, as many as there is room for. */
size_t vf_features_near(const vf_vicinity *vicinity, vf_vec2 place, int32_t *features, size_t room);

#endif
