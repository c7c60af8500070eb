/* Convexifying: cutting the polygons' faces into convex ones. The paper's methods start with it. */
#ifndef VF_GRAPH_CONVEXIFY_CONVEXIFY_H
#define VF_GRAPH_CONVEXIFY_CONVEXIFY_H

#include "core/geom/geos.h"
#include "core/graph/linework/label.h"
#include "core/graph/node/node.h"

/* Adds links, with one label on both sides, to noded and labelled linework. It can then be
 * exported, but not merged. A dent shallower than the snapping reach counts as straight. */
bool vf_linework_convexify(vf_run *run, vf_linework *linework, const vf_snap_rules *snap,
                           const vf_label_rules *label);

/* ---- triangulate.c ---- */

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

/* ---- rays.c ---- */

/* A place on the side that starts at the corner `side`, `part` of the way along it. */
typedef struct vf_cut_end {
    int32_t side;
    double part;
} vf_cut_end;

typedef struct vf_cut {
    vf_cut_end from, to;
} vf_cut;

typedef VF_LIST(vf_cut) vf_cuts;

/* Fills `rays` with the cuts straight up and down from the reflex corners of a bounded face, which
 * leave convex pieces. */
bool vf_cast_rays(vf_run *run, const vf_face_corner *corners, size_t count, vf_cuts *rays);

/* Fills `rays` with cuts right through the face, between upright strips of `strip` corners. */
bool vf_slice_face(vf_run *run, const vf_face_corner *corners, size_t count, size_t strip,
                   vf_cuts *rays);

#endif
