/* The layout: boxes that each hold about as many edges, their radii, and the order of their fits.
 */
#ifndef VF_TILES_LAYOUT_H
#define VF_TILES_LAYOUT_H

#include "core/tiles/plan.h"

typedef VF_LIST(vf_tile) vf_tile_list;

/* The middles of one edge in `stride`, all in the layer's box. */
typedef struct vf_edge_sample {
    vf_vec2 *place; /* they are reordered */
    size_t count;
    int64_t stride;
} vf_edge_sample;

bool vf_lay_out_tiles(vf_run *run, const vf_layer_terms *layer, vf_edge_sample sample,
                      int64_t tile_edges, vf_tile_list *tiles);

#endif
