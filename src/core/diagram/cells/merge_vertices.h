/* Merging the vertices that a tolerance cannot tell apart. A fit moves sites a little so that no
 * four are on a circle, which gives cells sides far shorter than T; and a straight border that
 * several pairs guard has a vertex between each two. */
#ifndef VF_DIAGRAM_CELLS_MERGE_VERTICES_H
#define VF_DIAGRAM_CELLS_MERGE_VERTICES_H

#include "core/base/memory.h"
#include "core/model/settings.h"
#include "core/model/shapes.h"

/* Starts zeroed; vf_merged_free accepts it after a failure too. */
typedef struct vf_merged {
    vorofit_shapes shapes; /* its features and parts are the arrays of the original */
    size_t *ring_offsets;
    vf_vec2 *xy;
} vf_merged;

/* Takes valid polygons with closed rings, whose neighbours share their vertices, and keeps them so.
 * Vertices only go: none moves. No border passes over a site, or moves by more than the tolerance;
 * a coarse tolerance is hardly spent, since the kinks within it are the cells' true shape. */
bool vf_merge_vertices(vf_run *run, const vorofit_shapes *shapes, const vf_vec2 *sites,
                       size_t site_count, const vf_settings *settings, vf_merged *merged);
void vf_merged_free(vf_merged *merged);

#endif
