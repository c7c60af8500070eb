/* A tree over the segments of lines. A segment is known by the index of its first point. */
#ifndef VF_MODEL_SEGMENT_INDEX_H
#define VF_MODEL_SEGMENT_INDEX_H

#include "core/base/memory.h"
#include "core/geom/box_tree.h"
#include "core/model/shapes.h"

/* Starts zeroed; free it after a failure too. */
typedef struct vf_segment_index {
    const vf_vec2 *xy; /* the shapes' own */
    VF_LIST(int32_t) segments;
    vf_box_tree tree;
} vf_segment_index;

/* `shapes` are a vf_source's, and must outlive the index. */
bool vf_segment_index_build(vf_run *run, const vorofit_shapes *shapes, vf_segment_index *index);
void vf_segment_index_free(vf_segment_index *index);

/* The next segment of a search in the tree, or -1. */
static inline int32_t vf_segment_index_next(const vf_segment_index *index, vf_box_search *search) {
    int32_t item = vf_box_search_next(search);
    return item < 0 ? -1 : index->segments.at[item];
}

#endif
