/* The polygon whose border is nearest to a place, among those that the caller wants. */
#ifndef VF_AREAS_NEAREST_POLYGON_H
#define VF_AREAS_NEAREST_POLYGON_H

#include "core/model/segment_index.h"
#include "core/model/source.h"

/* Starts zeroed; free it after a failure too. */
typedef struct vf_border_index {
    vf_metric metric;
    vf_segment_index edges;
    vf_box bounds;
    int32_t *polygon; /* per vertex */
} vf_border_index;

/* `shapes` are a vf_source's, and must outlive the index. */
bool vf_border_index_build(vf_run *run, const vorofit_shapes *shapes, vf_metric metric,
                           vf_border_index *index);
void vf_border_index_free(vf_border_index *index);

typedef struct vf_polygon_filter {
    bool (*wants)(const void *context, int32_t polygon);
    const void *context;
} vf_polygon_filter;

/* The first of equals, or VF_NO_FEATURE if none is wanted. */
int32_t vf_nearest_polygon(const vf_border_index *index, vf_vec2 place, vf_polygon_filter filter);

/* The same if that is nearer than `distance`, which it then lowers. On the sphere, that is in
 * metres. */
int32_t vf_nearer_polygon(const vf_border_index *index, vf_vec2 place, vf_polygon_filter filter,
                          double *distance);

/* The nearest among those that a kept point may serve. */
int32_t vf_nearest_match(const vf_border_index *index, const vf_source *source, size_t point);

#endif
