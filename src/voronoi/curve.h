/* Points in the order of a Hilbert curve, so that neighbours in memory are near in space. */
#ifndef VF_VORONOI_CURVE_H
#define VF_VORONOI_CURVE_H

#include <stdint.h>

#include "base/run.h"
#include "voronoi/bounds.h"

typedef struct vf_stop {
    uint32_t key, index;
} vf_stop;

/* The place of `p` along the curve that fills `bounds`; a point outside takes the nearest. */
uint32_t vf_curve_key(vf_bounds bounds, vf_vec2 p);

/* The points' indices by rising key, or NULL. The caller frees them. */
vf_stop *vf_curve_sort(vf_run *run, const vf_vec2 *points, size_t count, vf_bounds bounds);

#endif
