/* Matches: which polygons each kept point may serve. Equal values become one key, which is the
 * index of the first polygon that has it. */
#ifndef VF_MODEL_MATCHES_H
#define VF_MODEL_MATCHES_H

#include "core/base/memory.h"
#include "core/model/extras.h"
#include "core/model/settings.h"

#define VF_NO_KEY (-1)    /* it has no value; such a point serves the polygon that holds it */
#define VF_UNMATCHED (-2) /* no polygon has the point's value */
#define VF_STRAY                                                                                   \
    (-3) /* in a tile: none that has it holds the point, so no one tile can tell its home */

/* Zeroed if no match was asked for. */
typedef struct vf_matches {
    int32_t *point_key, *polygon_key;
} vf_matches;

/* Gives notice of the points that match nothing, and fails if those are all that have a value. Free
 * the matches after a failure too. */
bool vf_matches_build(vf_run *run, const vorofit_extras *extras, size_t polygon_count,
                      vf_metric metric, vf_matches *matches);
void vf_matches_free(vf_matches *matches);

static inline int32_t vf_point_key(const vf_matches *matches, size_t point) {
    return matches->point_key ? matches->point_key[point] : VF_NO_KEY;
}

static inline bool vf_may_serve(const vf_matches *matches, size_t point, int32_t polygon) {
    int32_t key = vf_point_key(matches, point);
    return key == VF_NO_KEY || key == matches->polygon_key[polygon];
}

#endif
