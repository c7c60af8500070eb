/* Shapes: features as the nested arrays of vorofit_shapes, all polygons or all lines. */
#ifndef VF_MODEL_SHAPES_H
#define VF_MODEL_SHAPES_H

#include "core/geom/box.h"
#include "vorofit/vorofit.h"

/* What stands for a feature's index "in no polygon", and for a FID that is null or missing. */
#define VF_NO_FEATURE (-1)
#define VF_NULL_ID INT64_MIN

typedef enum vf_shape_kind {
    VF_SHAPES_POLYGONS,
    VF_SHAPES_LINES
} vf_shape_kind;

/* The public struct marks lines by having no parts. Only this function knows that. */
static inline vf_shape_kind vf_shapes_kind(const vorofit_shapes *shapes) {
    return shapes->part_offsets ? VF_SHAPES_POLYGONS : VF_SHAPES_LINES;
}

static inline bool vf_shapes_are_polygons(const vorofit_shapes *shapes) {
    return vf_shapes_kind(shapes) == VF_SHAPES_POLYGONS;
}

static inline bool vf_shapes_are_lines(const vorofit_shapes *shapes) {
    return vf_shapes_kind(shapes) == VF_SHAPES_LINES;
}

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

static inline vf_box vf_shapes_box(const vorofit_shapes *shapes) {
    return vf_box_of((const vf_vec2 *)shapes->xy, vf_point_count(shapes));
}

#endif
