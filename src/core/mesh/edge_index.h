/* The edges that a mesh must follow, with their directions and a tree to find them. Unlike
 * a segment index, it is over a graph, and knows the order of the edges round each vertex. */
#ifndef VF_MESH_EDGE_INDEX_H
#define VF_MESH_EDGE_INDEX_H

#include "core/base/memory.h"
#include "core/geom/box_tree.h"
#include "core/geom/segment.h"
#include "core/mesh/brief.h"

typedef struct vf_edge_frame {
    vf_vec2 start, along; /* `along` has length 1 */
    double length;
} vf_edge_frame;

/* Edges keep the graph's numbers. Starts zeroed; free it after a failure too. */
typedef struct vf_edge_index {
    const vf_mesh_brief *brief;
    vf_edge_frame *frame;    /* per edge */
    int32_t *outgoing;       /* per vertex: a needed half-edge that leaves it, or -1 */
    int32_t *turn;           /* per needed half-edge: the next clockwise round its vertex */
    VF_LIST(int32_t) needed; /* the tree's items are places in this list */
    vf_box_tree tree;
} vf_edge_index;

bool vf_edge_index_build(vf_run *run, const vf_mesh_brief *brief, vf_edge_index *edges);
void vf_edge_index_free(vf_edge_index *edges);

/* The next needed edge of a search in the tree, or -1. */
static inline int32_t vf_edge_index_next(const vf_edge_index *edges, vf_box_search *search) {
    int32_t item = vf_box_search_next(search);
    return item < 0 ? -1 : edges->needed.at[item];
}

static inline vf_vec2 vf_nearest_on_edge(const vf_edge_index *edges, int32_t edge, vf_vec2 p) {
    return vf_nearest_on_segment(vf_brief_start(edges->brief, 2 * edge),
                                 vf_brief_start(edges->brief, 2 * edge + 1), p);
}

/* The distance from p to the nearest needed edge that does not end at `vertex`, up to `most`. */
double vf_edge_clearance(const vf_edge_index *edges, vf_vec2 p, int32_t vertex, double most);

/* The place that is `t` along the edge and `h` to its left. */
static inline vf_vec2 vf_frame_place(const vf_edge_frame *frame, double t, double h) {
    return vf_add(frame->start, vf_moved(vf_scale(frame->along, t), vf_left_of(frame->along), h));
}

/* The reverse: t as x, and h as y. */
static inline vf_vec2 vf_frame_offset(const vf_edge_frame *frame, vf_vec2 p) {
    vf_vec2 from_start = vf_sub(p, frame->start);
    return (vf_vec2){vf_dot(frame->along, from_start), vf_cross(frame->along, from_start)};
}

#endif
