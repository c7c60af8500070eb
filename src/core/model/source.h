/* The source: the input that the promise is about, after invalid polygons are repaired. The graph
 * is built from it, and the verifier judges against it. */
#ifndef VF_MODEL_SOURCE_H
#define VF_MODEL_SOURCE_H

#include "core/model/matches.h"
#include "core/model/shapes.h"

/* Beyond it, products of a few lengths overflow doubles, and marks for "no data" lie. */
#define VF_LARGEST_COORDINATE 1e30

/* Features keep their indices (a skipped one has no parts).
 * Each polygon is valid, its rings are closed and have the interior on their left, and no point
 * repeats the one before it. Different features may still overlap. */
typedef struct vf_source {
    vorofit_shapes shapes;    /* owns its arrays */
    int64_t edge_count;       /* distinct segments */
    int64_t given_edges;      /* the same before repairs; 0 unless following is known to add some */
    int64_t unextended_edges; /* the same before --extend replaced the shapes; else 0 */
    double largest_coordinate;
    /* Extra lines, which lie along Voronoi edges too but label nothing. Owned; NULL for none. */
    struct vf_source *lines;
    vf_kept_points points; /* owns its arrays */
    vf_matches matches;
    /* In a heap, the part of each polygon that the overlap rule leaves to it; else zeroed. It owns
     * its arrays but for the ids. Its borders may lie `shown_spent` from the true ones. */
    vorofit_shapes shown;
    double shown_spent;
} vf_source;

/* The shapes to place sites by. The verifier does not trust them. */
static inline const vorofit_shapes *vf_source_shown(const vf_source *source) {
    return source->shown.feature_offsets ? &source->shown : &source->shapes;
}

static inline bool vf_source_has_extras(const vf_source *source) {
    return source->lines || source->points.xy;
}

/* The largest coordinate, the extra lines included. */
static inline double vf_source_reach(const vf_source *source) {
    return vf_max(source->largest_coordinate,
                  source->lines ? source->lines->largest_coordinate : 0);
}

#endif
