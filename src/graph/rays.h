/* Cuts a face along parallel rays, which needs no triangulation and cannot fail. */
#ifndef VF_GRAPH_RAYS_H
#define VF_GRAPH_RAYS_H

#include "graph/triangulate.h"

/* A place on the side that starts at the corner `side`, `part` of the way along it. */
typedef struct vf_ray_end {
    int32_t side;
    double part;
} vf_ray_end;

typedef struct vf_ray {
    vf_ray_end from, to;
} vf_ray;

typedef VF_LIST(vf_ray) vf_rays;

/* Fills `rays` with the cuts straight up and down from the reflex corners of a bounded face, which
 * leave convex pieces. */
bool vf_cast_rays(vf_run *run, const vf_face_corner *corners, size_t count, vf_rays *rays);

/* Fills `rays` with cuts right through the face, between upright strips of `strip` corners. */
bool vf_slice_face(vf_run *run, const vf_face_corner *corners, size_t count, size_t strip,
                   vf_rays *rays);

#endif
