/* The constrained Delaunay triangulation of one face, by GEOS. Convexifying chooses its cuts
 * among the diagonals. */
#ifndef VF_GRAPH_CONVEXIFY_TRIANGULATE_H
#define VF_GRAPH_CONVEXIFY_TRIANGULATE_H

#include "core/geom/geos.h"

/* A place where the face's border passes a vertex; it may pass one several times. */
typedef struct vf_face_corner {
    vf_vec2 at;
    int32_t point;
    int32_t next; /* the following corner, with the face on the left */
    bool reflex;
} vf_face_corner;

typedef struct vf_diagonal {
    int32_t from, to;
} vf_diagonal;

typedef VF_LIST(vf_diagonal) vf_diagonals;

/* Fills `diagonals` with the pairs of points that cut a bounded face into triangles. It stays
 * empty if GEOS cannot do that, as happens with some holes. */
bool vf_triangulate(vf_geos *geos, const vf_face_corner *corners, size_t count,
                    vf_diagonals *diagonals);

#endif
