/* The polygon index: which features cover a point, on the plane or the sphere. It serves the code
 * that places sites. The verifier has an index of its own, so that one mistake cannot hide itself.
 *
 *     vf_polygon_search search;
 *     vf_polygon_search_begin(&search, &index, point);
 *     for (vf_polygon_hit hit; vf_polygon_search_next(&search, &hit);)
 *         ...
 */
#ifndef VF_MODEL_POLYGON_INDEX_H
#define VF_MODEL_POLYGON_INDEX_H

#include "core/geom/box_tree.h"
#include "core/model/settings.h"
#include "core/model/shapes.h"

/* One shell with its holes. */
typedef struct vf_indexed_part {
    int32_t feature;
    size_t first_ring, end_ring;
    vf_box_tree *edges; /* over groups of consecutive edges; NULL in a small part */
} vf_indexed_part;

typedef struct vf_polygon_index {
    const vorofit_shapes *shapes;
    vf_metric metric;
    vf_indexed_part *parts;
    int32_t part_count;
    vf_box_tree tree; /* over the parts */
} vf_polygon_index;

/* `shapes` are a vf_source's, and must outlive the index. Lines cover nothing. Free it after a
 * failure too. */
bool vf_polygon_index_build(vf_run *run, const vorofit_shapes *shapes, vf_metric metric,
                            vf_polygon_index *index);
void vf_polygon_index_free(vf_polygon_index *index);

/* On the plane: the edges that a segment crosses, and the parts that cover its middle. */
size_t vf_polygon_index_meetings(const vf_polygon_index *index, vf_vec2 a, vf_vec2 b);

typedef struct vf_polygon_hit {
    int32_t feature;
    bool on_border; /* exactly */
    bool inside;    /* by the even-odd rule, which may go either way on the border */
} vf_polygon_hit;

/* Any number of searches may run on one index at once. */
typedef struct vf_polygon_search {
    const vf_polygon_index *index;
    vf_vec2 point;
    int turns_left; /* on the sphere, the point is also tried 360 degrees east and west */
    vf_vec2 tried;
    vf_box_search parts;
} vf_polygon_search;

/* On the sphere, `point` is any longitude and a latitude, and edges are straight in those. */
void vf_polygon_search_begin(vf_polygon_search *search, const vf_polygon_index *index,
                             vf_vec2 point);

/* The next feature that has the point inside or on its border, or false at the end. They come in no
 * special order, and a feature comes twice where two of its parts touch. */
bool vf_polygon_search_next(vf_polygon_search *search, vf_polygon_hit *hit);

#endif
