/* Cuts a face along parallel rays, which needs no triangulation and cannot fail. */
#ifndef VF_GRAPH_RAYS_H
#define VF_GRAPH_RAYS_H

#include "graph/triangulate.h"

/* From a corner to the side that starts at the corner `side`, `part` of the way along it. */
typedef struct vf_ray {
    int32_t corner, side;
    double part;
} vf_ray;

typedef VF_LIST(vf_ray) vf_rays;

/* Fills `rays` with the cuts straight up and down through a bounded face from every `stride`th of
 * its reflex corners. With a stride of 1 the pieces are convex. */
bool vf_cast_rays(vf_run *run, const vf_face_corner *corners, size_t count, size_t stride,
                  vf_rays *rays);

#endif
