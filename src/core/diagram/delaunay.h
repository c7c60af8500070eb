/* The Delaunay triangulation of points in the plane, which tells the diagram who neighbours
 * whom. It uses exact predicates, because fitted sites very often lie on one circle. */
#ifndef VF_DIAGRAM_DELAUNAY_H
#define VF_DIAGRAM_DELAUNAY_H

#include <stdint.h>

#include "core/base/memory.h"
#include "core/geom/vec.h"

/* Three more vertices, so far away that they stand for infinity, enclose the points. */
#define VF_FAR_VERTICES 3

/* Triangle t has the anticlockwise arcs 3t, 3t + 1 and 3t + 2. */
typedef struct vf_arc {
    int32_t origin;
    int32_t twin; /* -1 between two far vertices */
} vf_arc;

typedef struct vf_repeat {
    int32_t point, kept;
} vf_repeat;

typedef struct vf_triangulation {
    vf_arc *arc;
    int32_t arc_count;
    VF_LIST(vf_repeat) repeats; /* the points left out because a vertex is already there */
} vf_triangulation;

static inline int32_t vf_arc_next(int32_t arc) {
    return (uint32_t)arc % 3 == 2 ? arc - 2 : arc + 1;
}
static inline int32_t vf_arc_previous(int32_t arc) {
    return (uint32_t)arc % 3 == 0 ? arc + 2 : arc - 1;
}

/* `points` should be in curve order and has room for the far vertices; it is overwritten. */
bool vf_delaunay(vf_run *run, vf_vec2 *points, int32_t count, vf_triangulation *mesh);

/* Adds a point that repeats no vertex. The mesh must have room for six more arcs. The search starts
 * at *arc, which then becomes an arc that leaves the new vertex. */
bool vf_delaunay_insert(vf_run *run, const vf_vec2 *points, int32_t vertex, vf_triangulation *mesh,
                        int32_t *arc);
void vf_triangulation_free(vf_triangulation *mesh);

#endif
