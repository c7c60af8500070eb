#include "core/model/segment_index.h"

bool vf_segment_index_build(vf_run *run, const vorofit_shapes *shapes, vf_segment_index *index) {
    const vf_vec2 *xy = index->xy = (const vf_vec2 *)shapes->xy;
    vf_box *boxes = VF_NEW(run, vf_box, vf_point_count(shapes));
    bool ok = boxes && VF_RESERVE(run, index->segments, vf_point_count(shapes));
    for (size_t r = 0; ok && r < vf_first_ring(shapes, shapes->feature_count); r++)
        for (size_t i = shapes->ring_offsets[r]; i + 1 < shapes->ring_offsets[r + 1]; i++) {
            boxes[index->segments.count] = vf_box_around(xy[i], xy[i + 1], 0);
            index->segments.at[index->segments.count++] = (int32_t)i;
        }
    ok = ok && vf_box_tree_build(run, boxes, (int32_t)index->segments.count, &index->tree);
    free(boxes);
    return ok;
}

void vf_segment_index_free(vf_segment_index *index) {
    free(index->segments.at);
    vf_box_tree_free(&index->tree);
    *index = (vf_segment_index){0};
}
