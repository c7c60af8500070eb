/* Flanks: each label's ground as directed segments that have it on their left, in the order of its
 * rings. The outside is a label like any other. */
#ifndef VF_THIN_FLANKS_H
#define VF_THIN_FLANKS_H

#include "core/model/pslg.h"
#include "core/refine/thin/segment_tree.h"
#include "core/refine/thin/wall.h"

typedef struct vf_flank {
    vf_segment segment;
    int32_t label, beyond;  /* on the left and on the right */
    int32_t previous, next; /* in its ring */
    double width;           /* how far from it its wall stands: the same all round the ring */
} vf_flank;

typedef struct vf_flanks {
    vf_wall_scale scale;
    bool inland_only; /* with drop_outside: no walls stand off a shore */
    VF_LIST(vf_flank) list;
    vf_segment_tree tree;
} vf_flanks;

/* Free the flanks after a failure too. */
bool vf_flanks_build(vf_run *run, const vf_partition *partition, size_t feature_count,
                     vf_wall_scale scale, bool inland_only, vf_flanks *flanks);
void vf_flanks_free(vf_flanks *flanks);

static inline bool vf_flank_has_wall(const vf_flanks *flanks, const vf_flank *flank) {
    return !flanks->inland_only || (flank->label >= 0 && flank->beyond >= 0);
}

/* On the sphere: whether a flank is so near a pole that T means something else to the verifier,
 * which measures in degrees. */
bool vf_flank_is_polar(const vf_flanks *flanks, const vf_flank *flank);

/* Whether a site that is within `reach` of its label's ground may stand beyond the walls. */
bool vf_is_astray(const vf_flanks *flanks, vf_vec3 site, int32_t label, double reach);

#endif
