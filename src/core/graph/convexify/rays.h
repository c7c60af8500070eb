/* Cuts through a face along upright rays. They need no triangulation and cannot fail, so they
 * serve where GEOS fails or would be slow. */
#ifndef VF_GRAPH_CONVEXIFY_RAYS_H
#define VF_GRAPH_CONVEXIFY_RAYS_H

#include "core/graph/convexify/triangulate.h"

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
