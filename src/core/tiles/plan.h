/* The plan: all that is settled once for the whole layer.
 *
 * Tiles are fitted one after another, each round the sites of the earlier ones, which it may
 * replace near its seams. No disc of its fit passes its radius, and no earlier tile has a larger
 * one. So it can tell what it needs to know, in multiples of that radius beyond its box:
 *
 *     box   its own edges
 *     zone  the sites that it may add or drop
 *     ...   the edges whose discs may reach the zone
 *     view  the sites of those edges
 *
 * Two tiles are neighbours if the zone of one meets the view of the other. Any others can be fitted
 * at the same time, with the same result. */
#ifndef VF_TILES_PLAN_H
#define VF_TILES_PLAN_H

#include "core/model/window.h"
#include "core/tiles/figures.h"
#include "core/tiles/packet.h"

/* In radii. */
#define VF_LONGEST_TILE_EDGE 3
#define VF_NEAR_TILE 2 /* where a disc of another tile's edge can meet one of the tile's own */
#define VF_TILE_ZONE (VF_NEAR_TILE + VF_LONGEST_TILE_EDGE + 2)
#define VF_TILE_EDGES (VF_TILE_ZONE + 1)
#define VF_TILE_VIEW (VF_TILE_EDGES + VF_LONGEST_TILE_EDGE + 1)

/* On the sphere, a seam along a parallel is arcs between the multiples of this many degrees of
 * longitude. They stray from it by less than this many metres. */
#define VF_SEAM_STEP 0.125
#define VF_SEAM_BULGE 2.0

typedef struct vf_tile {
    vf_box box, zone, view;
    double radius;
    double share; /* of the layer's edges, as sampled */
} vf_tile;

typedef struct vf_layer_terms {
    vf_settings settings; /* with the tolerance resolved */
    vf_tile_figures figures;
    vf_box box;   /* that the tiles cover */
    double scale; /* the largest |coordinate| */
    /* How far beyond a tile the source is cut: too far to change what is right in the tile. */
    double margin;
    bool is_lines;
    char units[32];
} vf_layer_terms;

typedef struct vf_plan {
    vf_store store;
    vf_packet packet;
    const vf_layer_terms *layer; /* NULL until the plan is read */
    const vf_tile *tile;         /* in the order of their fits */
    const vf_box *chunk;         /* round each chunk's features */
    int64_t tile_count, chunk_count;
} vf_plan;

struct vorofit_tiles {
    vf_plan plan;
};

bool vf_plan_make(vf_run *run, const vf_store *store, int64_t chunk_count, int64_t tile_edges,
                  const vf_settings *settings, const char *units);
bool vf_plan_read(vf_run *run, vf_plan *plan);

static inline vf_metric vf_plan_metric(const vf_plan *tile_plan) {
    return tile_plan->layer->settings.metric;
}

/* The tile's box, grown by the margin and so many radii. */
static inline vf_box vf_tile_grown(const vf_layer_terms *layer, const vf_tile *one, double radii) {
    return vf_window_grown(layer->settings.metric, one->box, layer->margin + radii * one->radius);
}

static inline bool vf_are_neighbours(vf_metric metric, const vf_tile *a, const vf_tile *b) {
    return a != b &&
           (vf_windows_meet(metric, a->zone, b->view) || vf_windows_meet(metric, b->zone, a->view));
}

#endif
