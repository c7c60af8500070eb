/* Points in the order of a Hilbert curve, so that neighbours in memory are near in space. */
#ifndef VF_GEOM_HILBERT_H
#define VF_GEOM_HILBERT_H

#include <stdint.h>

#include "core/base/run.h"
#include "core/geom/box.h"

typedef struct vf_hilbert_item {
    uint32_t key, index;
} vf_hilbert_item;

/* The place of `p` along the curve that fills `bounds`; a point outside takes the nearest. */
uint32_t vf_hilbert_key(vf_box bounds, vf_vec2 p);

/* The points' indices by rising key, or NULL. The caller frees them. */
vf_hilbert_item *vf_hilbert_sort(vf_run *run, const vf_vec2 *points, size_t count, vf_box bounds);

#endif
