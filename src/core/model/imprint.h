/* The imprint of a set of sites: their count, extent and centre. It shows whether any were added,
 * removed or moved. Unlike a hash, it survives a format that sorts them or writes 15 digits. */
#ifndef VF_MODEL_IMPRINT_H
#define VF_MODEL_IMPRINT_H

#include <stdint.h>

#include "core/geom/box.h"

/* Zeroed, it is that of no sites. */
typedef struct vf_imprint {
    int64_t count;
    vf_box extent;
    vf_vec2 sum, lost; /* of the coordinates, and what rounding took from that sum */
} vf_imprint;

vf_imprint vf_imprint_of(const vf_vec2 *xy, size_t count);
void vf_imprint_add_site(vf_imprint *all, vf_vec2 site);
void vf_imprint_add(vf_imprint *all, const vf_imprint *more);
vf_vec2 vf_imprint_centre(const vf_imprint *imprint);

#endif
