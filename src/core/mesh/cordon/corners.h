/* The plan of each vertex: at what angle from its edge each pair stands on the vertex's circle, and
 * in which corners two pairs share a site. */
#ifndef VF_MESH_CORDON_CORNERS_H
#define VF_MESH_CORDON_CORNERS_H

#include "core/mesh/edge_index.h"

/* Per half-edge. Its corner lies between it and the next clockwise. */
typedef struct vf_corner_plan {
    double bearing;
    bool shares_corner;
} vf_corner_plan;

/* The angle of a half-edge's corner. */
double vf_corner_after(const vf_edge_index *edges, int32_t half_edge);

/* Plans the half-edges that leave a vertex. No corner wider than `widest_shared` is shared. */
void vf_plan_corners(const vf_edge_index *edges, int32_t vertex, double widest_shared,
                     vf_corner_plan *plan);

#endif
