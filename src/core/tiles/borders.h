/* A tile's borders: its share of the layer's graph, as loose edges.
 *
 * Each tile builds the graph of its own excerpt, once, and keeps what lies in its box. Two tiles
 * may snap or simplify a border differently where it crosses their join. But each labels its own
 * ground rightly, so the two graphs side by side keep the promise, if the stretches of the join
 * that get two labels become edges too. So a tile keeps its frame as well, with the label inside.
 * Stitching cancels the frames wherever they agree. */
#ifndef VF_TILES_BORDERS_H
#define VF_TILES_BORDERS_H

#include "core/areas/areas.h"
#include "core/tiles/excerpt.h"

/* The label on the outer side of a frame. */
#define VF_BEYOND_TILE INT32_MAX

typedef struct vf_tile_border {
    vf_vec2 from, to;
    int32_t left, right; /* labels; a line has its own on both sides */
    double slack;
} vf_tile_border;

typedef VF_LIST(vf_tile_border) vf_tile_borders;

/* Appends a border in equal parts that are shorter than `longest`, unless it is of a frame. An edge
 * is fitted again as a whole, so short ones keep that near. */
bool vf_add_border(vf_run *run, vf_metric metric, vf_tile_border whole, double longest,
                   vf_tile_borders *borders);

/* The graph of a tile's source, margin and all, and its areas. Free both after a failure too. */
bool vf_tile_graph(vf_run *run, const vf_layer_terms *layer, vf_tile_source *source,
                   vf_division frame, vf_pslg *graph, vf_areas *areas, vf_repairs *repairs);

/* Appends the tile's, and adds the repairs to the figures. */
bool vf_find_borders(vf_run *run, const vf_plan *plan, int64_t tile, vf_tile_borders *borders,
                     vf_tile_figures *figures);

/* Joins tiles' borders into a graph. It ends where they do, so a face is all that has one label.
 * Free the graph after a failure too. */
bool vf_stitch(vf_run *run, const vf_layer_terms *layer, const vf_tile_borders *borders,
               vf_pslg *graph);

#endif
