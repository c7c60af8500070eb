/* Rims: each label's ground as directed segments that have it on their left, in the order of its
 * rings. The outside is a label like any other. */
#ifndef VF_THIN_RIMS_H
#define VF_THIN_RIMS_H

#include "core/model/partition.h"
#include "core/refine/thin/segment_tree.h"
#include "core/refine/thin/wall.h"

typedef struct vf_rim {
    vf_segment segment;
    int32_t label, beyond;  /* on the left and on the right */
    int32_t previous, next; /* in its ring */
    double width;           /* how far from it its wall stands: the same all round the ring */
} vf_rim;

typedef struct vf_rims {
    vf_wall_scale scale;
    bool inland_only; /* with drop_outside: no walls stand off a shore */
    VF_LIST(vf_rim) list;
    vf_segment_tree tree;
} vf_rims;

/* Free the rims after a failure too. */
bool vf_rims_build(vf_run *run, const vf_partition *partition, size_t feature_count,
                   vf_wall_scale scale, bool inland_only, vf_rims *rims);
void vf_rims_free(vf_rims *rims);

static inline bool vf_rim_has_wall(const vf_rims *rims, const vf_rim *rim) {
    return !rims->inland_only || (rim->label >= 0 && rim->beyond >= 0);
}

/* On the sphere: whether a rim is so near a pole that T means something else to the verifier, which
 * measures in degrees. */
bool vf_rim_is_polar(const vf_rims *rims, const vf_rim *rim);

/* Whether a site that keeps the promise may yet stand beyond its label's walls. */
bool vf_is_astray(const vf_rims *rims, vf_vec3 site, int32_t label);

#endif
