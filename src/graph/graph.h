/* From the caller's shapes to a planar graph. Outputs start zeroed, and their free functions
 * accept them after a failure too. */
#ifndef VF_GRAPH_GRAPH_H
#define VF_GRAPH_GRAPH_H

#include "base/memory.h"
#include "graph/pslg.h"

typedef enum vf_repair_kind {
    VF_REPAIR_NOT_FINITE, /* a feature with NaN or infinite coordinates was skipped */
    VF_REPAIR_EMPTY,      /* a feature with no area, or no length, was skipped */
    VF_REPAIR_INVALID,    /* a polygon was made valid */
    VF_REPAIR_SNAPPED,    /* a vertex moved onto a near one */
    VF_REPAIR_T_JUNCTION, /* an edge was split at a vertex on it */
    VF_REPAIR_CROSSING,   /* two edges were split where they cross */
    VF_REPAIR_OVERLAP,    /* a face that several polygons cover went to one of them */
    VF_REPAIR_SLIVER,     /* a face narrower than T was closed */
    VF_REPAIR_KINDS
} vf_repair_kind;

typedef struct vf_repair {
    vf_repair_kind kind;
    int32_t feature;
    vf_vec2 where;
} vf_repair;

typedef struct vf_repairs {
    int64_t count[VF_REPAIR_KINDS];
    VF_LIST(vf_repair) places; /* filled only with keep_graph */
} vf_repairs;

/* The kind's key in the report. */
const char *vf_repair_name(vf_repair_kind kind);

/* Counts a repair, and keeps its place with keep_graph. */
bool vf_repair_note(vf_run *run, const vf_settings *settings, vf_repairs *repairs,
                    vf_repair repair);

/* The feature's first ring; the feature after the last gives the number of rings. */
static inline size_t vf_first_ring(const vorofit_shapes *shapes, size_t feature) {
    size_t first = shapes->feature_offsets[feature];
    return shapes->part_offsets ? shapes->part_offsets[first] : first;
}

static inline size_t vf_point_count(const vorofit_shapes *shapes) {
    return shapes->ring_offsets[vf_first_ring(shapes, shapes->feature_count)];
}

/* What messages call the feature. */
static inline long long vf_shapes_id(const vorofit_shapes *shapes, size_t feature) {
    return shapes->ids ? (long long)shapes->ids[feature] : (long long)feature;
}

/* The input that the promise is about. Features keep their indices (a skipped one has no parts).
 * Each polygon is valid, its rings are closed and have the interior on their left, and no point
 * repeats the one before it. Different features may still overlap. */
typedef struct vf_source {
    vorofit_shapes shapes; /* owns its arrays */
    int64_t edge_count;    /* distinct segments */
    double largest_coordinate;
} vf_source;

bool vf_source_build(vf_run *run, const vorofit_shapes *shapes, const vf_settings *settings,
                     vf_source *source, vf_repairs *repairs);
void vf_source_free(vf_source *source);

/* The promise's T when none is given. */
static inline double vf_default_tolerance(const vf_source *source, vf_metric metric) {
    return metric == VF_METRIC_SPHERE ? 1.0 : 1e-10 * source->largest_coordinate;
}

/* Needs settings->tolerance and settings->convexify resolved. */
bool vf_graph_build(vf_run *run, const vf_source *source, const vf_settings *settings,
                    vf_pslg *graph, vf_repairs *repairs);

/* Gives notice of the polygons that are not among `features`. */
bool vf_announce_unnamed(vf_run *run, const vorofit_shapes *shapes, const int32_t *features,
                         size_t count);

#endif
