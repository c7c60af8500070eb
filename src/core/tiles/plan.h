/* The plan: all that is decided once for the whole layer.
 *
 * Tiles are fitted one after another, each round the sites of the earlier ones, which it may
 * replace near its joins. No disc of its fit passes its radius, and no earlier tile has a larger
 * one. So it can tell what it needs to know, in multiples of that radius beyond its box:
 *
 *     box   its own edges
 *     halo  the sites that it may add or drop
 *     ...   the edges whose discs may reach the halo
 *     view  the sites of those edges
 *
 * Two tiles are neighbours if the halo of one meets the view of the other. Any others can be fitted
 * at the same time, with the same result. */
#ifndef VF_TILES_PLAN_H
#define VF_TILES_PLAN_H

#include "core/base/select.h"
#include "core/model/clashes.h"
#include "core/model/imprint.h"
#include "core/model/window.h"
#include "core/pipeline/pipeline.h"
#include "core/tiles/packet.h"

/* In radii. An edge is fitted again as a whole, so its length adds to all that follow. */
#define VF_LONGEST_TILE_EDGE 3
#define VF_NEAR_TILE 2 /* where a disc of another tile's edge can meet one of the tile's own */
#define VF_TILE_HALO (VF_NEAR_TILE + VF_LONGEST_TILE_EDGE + 2)
#define VF_TILE_EDGES (VF_TILE_HALO + 1)
#define VF_TILE_VIEW (VF_TILE_EDGES + VF_LONGEST_TILE_EDGE + 1)

/* Likewise. Thinning changes only cells that lie within the halo, so it frees the sites in the
 * inner part of that. It leaves a later tile nearly all that this will free: the two overlap by a
 * radius, since a site goes only if those round it may move. */
#define VF_THINNED 3
#define VF_LEFT_TO_LATER (VF_THINNED - 1)

/* On the sphere, a join along a parallel is arcs between the multiples of this many degrees of
 * longitude. They stray from it by less than this many metres. */
#define VF_JOIN_STEP 0.125
#define VF_JOIN_BULGE 2.0 /* at 45 degrees, where it is the most, 1.9 */

/* What each step adds to the report of a tiled fit. The figures travel with the packets. */
typedef struct vf_tile_figures {
    int64_t features, edges, kept_points;
    int64_t attempt; /* of one tile's fit; it is not summed */
    vf_imprint sites;
    int64_t repairs[VF_REPAIR_KINDS];
    double deviation;
    vf_seconds seconds;
} vf_tile_figures;

static inline void vf_tile_figures_add(vf_tile_figures *sum, const vf_tile_figures *more) {
    sum->features += more->features;
    sum->kept_points += more->kept_points;
    sum->edges += more->edges;
    vf_imprint_add(&sum->sites, &more->sites);
    for (int kind = 0; kind < VF_REPAIR_KINDS; kind++)
        sum->repairs[kind] += more->repairs[kind];
    sum->deviation = vf_max(sum->deviation, more->deviation);
    sum->seconds.graph += more->seconds.graph;
    sum->seconds.fit += more->seconds.fit;
    sum->seconds.verify += more->seconds.verify;
}

typedef struct vf_tile {
    vf_box box, halo, view;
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
    bool has_points, awaits_homes;
    char units[32];
} vf_layer_terms;

vf_traits vf_layer_traits(const vf_layer_terms *layer);

static inline bool vf_layer_is_thinned(const vf_layer_terms *layer) {
    return vf_admitted(vf_layer_traits(layer)) & VF_TRAIT_THINNING;
}

typedef struct vf_tile_point {
    vf_vec2 xy;
    int64_t id;
    int32_t home;     /* as in vf_areas, and a feature of the layer */
    int32_t tile;     /* whose fit makes it a site; -1 if it has no room to be one */
    int32_t key;      /* as in vf_matches, with the layer's features */
    int32_t gap_tile; /* where its home is nearest to it, if it is a stray; else -1 */
    double gap;       /* how near */
} vf_tile_point;

static inline bool vf_is_stray(const vf_tile_point *kept) {
    return kept->gap_tile >= 0;
}

typedef struct vf_plan {
    vf_store store;
    vf_packet packet;
    const vf_layer_terms *layer; /* NULL until the plan is read */
    const vf_tile *tile;         /* in the order of their fits */
    const vf_box *chunk;         /* round each chunk's features */
    const vf_tile_point *point;  /* the kept ones */
    const int32_t *polygon_key;  /* per feature; NULL unless the points are matched */
    int64_t tile_count, chunk_count, point_count;
} vf_plan;

struct vorofit_tiles {
    vf_plan plan;
};

/* ---- The survey: each chunk of the layer is repaired once, whole polygons at a time, and a sample
 * of its edges is taken. ---- */

/* The first section of a packet "sample". The second has the middles of the sampled edges. */
typedef struct vf_survey {
    vf_tile_figures figures;
    vf_box box;
    bool is_lines;
} vf_survey;

/* One edge in this many is sampled, which leaves a few hundred for each tile. */
static inline int64_t vf_sample_stride(int64_t tile_edges) {
    return tile_edges / 256 + 1;
}

bool vf_survey_chunk(vf_run *run, const vf_store *store, int64_t chunk,
                     const vorofit_shapes *shapes, int64_t first_feature, int64_t tile_edges,
                     const vf_settings *settings);

/* ---- The tiling: boxes that each hold about as many edges, their radii, and the order of their
 * fits. ---- */

typedef VF_LIST(vf_tile) vf_tile_list;

/* The middles of one edge in `stride`, all in the layer's box. */
typedef struct vf_edge_sample {
    vf_vec2 *place; /* they are reordered */
    size_t count;
    int64_t stride;
} vf_edge_sample;

bool vf_draw_tiles(vf_run *run, const vf_layer_terms *layer, vf_edge_sample sample,
                   int64_t tile_edges, vf_tile_list *tiles);

/* Orders points by x, then by y. */
static inline int vf_by_place(const void *first, const void *second) {
    const vf_vec2 *a = first, *b = second;
    return a->x != b->x ? VF_COMPARE(a->x, b->x) : VF_COMPARE(a->y, b->y);
}

/* ---- The plan ---- */

bool vf_plan_make(vf_run *run, const vf_store *store, int64_t chunk_count, int64_t tile_edges,
                  const vorofit_extras *extras, const vf_settings *settings, const char *units);
bool vf_plan_write(vf_run *run, const vf_plan *plan);
bool vf_plan_read(vf_run *run, vf_plan *plan);

static inline vf_metric vf_plan_metric(const vf_plan *tile_plan) {
    return tile_plan->layer->settings.metric;
}

/* The graphs and the sites of tiles have labels. One below the count of features is that feature.
 * The areas of the kept points follow. */
static inline int64_t vf_label_point(const vf_plan *tile_plan, int64_t label) {
    int64_t kept = label - tile_plan->layer->figures.features;
    return kept >= 0 ? kept : VF_NO_POINT;
}

static inline int32_t vf_point_label(const vf_plan *tile_plan, int64_t kept) {
    return (int32_t)(tile_plan->layer->figures.features + kept);
}

static inline int32_t vf_label_feature(const vf_plan *tile_plan, int32_t label) {
    int64_t kept = vf_label_point(tile_plan, label);
    return kept == VF_NO_POINT ? label : tile_plan->point[kept].home;
}

/* The tile's box, grown by the margin and so many radii. */
static inline vf_box vf_tile_grown(const vf_layer_terms *layer, const vf_tile *one, double radii) {
    return vf_window_grown(layer->settings.metric, one->box, layer->margin + radii * one->radius);
}

static inline bool vf_are_neighbours(vf_metric metric, const vf_tile *a, const vf_tile *b) {
    return a != b &&
           (vf_windows_meet(metric, a->halo, b->view) || vf_windows_meet(metric, b->halo, a->view));
}

#endif
