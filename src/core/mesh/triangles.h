/* The Delaunay triangles of a mesh's sites, which keep their numbers. The first three sites are the
 * far vertices that enclose the rest. */
#ifndef VF_MESH_TRIANGLES_H
#define VF_MESH_TRIANGLES_H

#include "core/diagram/delaunay.h"
#include "core/geom/segment.h"

/* Starts zeroed. */
typedef struct vf_triangles {
    vf_triangulation net;
    size_t arc_capacity;
    VF_LIST(int32_t) arc_of; /* per site: an arc that leaves it, or -1 if it repeats another */
} vf_triangles;

/* Sets the far vertices in `xy`, and triangulates all `count`. */
bool vf_triangles_build(vf_run *run, vf_vec2 *xy, size_t count, vf_triangles *triangles);
void vf_triangles_free(vf_triangles *triangles);

/* Adds the next site, which lies near the site `near` and repeats none. */
bool vf_triangles_add(vf_run *run, const vf_vec2 *xy, int32_t near, vf_triangles *triangles);

/* Replaces the arc by the other diagonal of its two triangles. */
void vf_triangles_flip(vf_triangles *triangles, int32_t arc);

/* The site nearest to p, found by walking from the site `from`. */
int32_t vf_triangles_nearest(const vf_triangles *triangles, const vf_vec2 *xy, vf_vec2 p,
                             int32_t from);

/* The next arc, anticlockwise, that leaves the same site. Not for a far vertex. */
static inline int32_t vf_arc_turn(const vf_arc *arc, int32_t from) {
    return arc[vf_arc_previous(from)].twin;
}

static inline int32_t vf_arc_end(const vf_arc *arc, int32_t from) {
    return arc[vf_arc_next(from)].origin;
}

#endif
