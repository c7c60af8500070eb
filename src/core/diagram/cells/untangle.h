/* Untangling: small changes to a cell complex that make every cell a valid polygon. It is needed
 * because rounding can fold a thin cell over itself. */
#ifndef VF_DIAGRAM_CELLS_UNTANGLE_H
#define VF_DIAGRAM_CELLS_UNTANGLE_H

#include "core/diagram/cells/cell_complex.h"

/* The cells' open rings. Each ends where the next begins; a cell's rings are consecutive. */
typedef struct vf_drafts {
    struct vf_draft {
        size_t first_ring, end_ring;
    } * of_site;
    VF_LIST(int32_t) hopeless; /* sites to leave out of the next attempt */
    VF_LIST(size_t) ring_offsets;
    VF_LIST(vf_vec2) points;
} vf_drafts;

/* Merges corners, and on the sphere adds bends, until the cells of the first `count` sites are
 * valid polygons. Cells that share their borders and are all valid can neither gape nor overlap.
 * The drafts are complete only if no site is hopeless. */
bool vf_untangle(vf_cell_complex *shared, const vf_vec2 *xy, size_t count, vf_drafts *drafts);

/* The drafts start zeroed; free them after a failure too. */
void vf_drafts_free(vf_drafts *drafts);

#endif
