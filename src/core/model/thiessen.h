/* A division: zones shared out among features, by which is nearest. This is what is asked for and
 * what comes of it, as both its maker and its verifier see them. */
#ifndef VF_MODEL_THIESSEN_H
#define VF_MODEL_THIESSEN_H

#include "core/geom/rings.h"
#include "core/model/settings.h"
#include "core/model/shapes.h"

/* The shapes are a vf_source's. On the sphere they stay on the map, and lengths are metres. */
typedef struct vf_thiessen_task {
    const vorofit_shapes *features; /* a point is a line of one vertex */
    bool are_points;
    const vorofit_shapes *zones;
    bool is_inside;              /* a zone goes to its members alone */
    const vf_settings *settings; /* with T resolved; `max_distance` ends the areas */
    double rounding;             /* distances that differ by less are equal */
} vf_thiessen_task;

/* A feature and a zone, by index. */
typedef struct vf_pair {
    int32_t zone, feature;
} vf_pair;

typedef VF_LIST(vf_pair) vf_pairs;

/* Starts zeroed. Each zone is tiled by its areas, which are valid polygons with closed rings and
 * the interior on their left. They come by zone and then by feature. The ground that no feature
 * gets is last in its zone, with VF_NO_FEATURE. */
typedef struct vf_thiessen {
    vf_pairs owners; /* per area */
    VF_LIST(size_t) first_part;
    vf_rings rings;
    vf_pairs members; /* with `is_inside`: the features that count, by zone and then by feature */
    /* Per feature, the one that has a place of its, itself if that is not known, or -1. */
    int32_t *hidden_by;
} vf_thiessen;

static inline vorofit_shapes vf_thiessen_shapes(const vf_thiessen *areas) {
    return (vorofit_shapes){.feature_count = areas->owners.count,
                            .feature_offsets = areas->first_part.at,
                            .part_offsets = areas->rings.part_offsets.at,
                            .ring_offsets = areas->rings.ring_offsets.at,
                            .xy = (const double *)areas->rings.xy.at};
}

static inline void vf_thiessen_free(vf_thiessen *areas) {
    free(areas->owners.at);
    free(areas->first_part.at);
    vf_rings_free(&areas->rings);
    free(areas->members.at);
    free(areas->hidden_by);
    *areas = (vf_thiessen){0};
}

#endif
