/* An excerpt: some of the source's features, whole or cut to a tile, each with what only the whole
 * layer can tell of it. Each path of a line is a part with one ring. */
#ifndef VF_TILES_EXCERPT_H
#define VF_TILES_EXCERPT_H

#include "core/geom/rings.h"
#include "core/tiles/labels.h"
#include "core/tiles/plan.h"

typedef struct vf_excerpt_feature {
    int64_t index, id; /* in the layer, and in messages */
    double area;       /* of the uncut polygon, if that decides overlaps; else 0 */
    vf_box box;
    size_t first_part, end_part;
} vf_excerpt_feature;

typedef struct vf_excerpt {
    VF_LIST(vf_excerpt_feature) feature;
    vf_rings rings;
} vf_excerpt;

/* Appends a part of `count` rings, whose points in `xy` start at `offsets`. */
bool vf_rings_copy_part(vf_run *run, const vf_vec2 *xy, const size_t *offsets, size_t count,
                        vf_rings *rings);
bool vf_rings_copy_parts(vf_run *run, const vf_rings *from, size_t first, size_t end, vf_rings *to);

/* Gives the feature the parts that were added since the last one, or leaves it out if none were. */
bool vf_excerpt_end_feature(vf_run *run, vf_excerpt *excerpt, vf_excerpt_feature feature);
void vf_excerpt_free(vf_excerpt *excerpt);

bool vf_excerpt_put(vf_run *run, const vf_store *store, vf_key key, const vf_excerpt *excerpt);
/* The arrays belong to the packet. */
vf_excerpt vf_excerpt_in(const vf_packet *packet);

/* A chunk's excerpts are numbered by their tiles. If the layer is thinned, those of the tiles'
 * halos follow. */
static inline int64_t vf_halo_excerpt(const vf_plan *tile_plan, int64_t tile) {
    return tile_plan->tile_count + tile;
}

static inline vf_box vf_excerpt_window(const vf_plan *tile_plan, int64_t excerpt) {
    return vf_tile_grown(tile_plan->layer, &tile_plan->tile[excerpt % tile_plan->tile_count],
                         excerpt < tile_plan->tile_count ? 0 : VF_TILE_HALO);
}

/* Whether the chunk gives the tile an excerpt, which may be empty. */
static inline bool vf_chunk_reaches(const vf_plan *tile_plan, int64_t chunk, vf_box window) {
    return tile_plan->chunk[chunk].low.x <= tile_plan->chunk[chunk].high.x &&
           vf_windows_meet(vf_plan_metric(tile_plan), tile_plan->chunk[chunk], window);
}

/* A tile's excerpts together, as a source. Its features are in the order of their areas, so that
 * the first wins an overlap. */
typedef struct vf_tile_source {
    vf_source source;
    int32_t *index; /* per feature: in the layer */
    /* Per kept point: its number in the layer, rising, and unless the homes are awaited its home.
     * The points are those in the tile's box, and all others of the polygons that have parts here.
     */
    int32_t *point, *home;
    int32_t *site_point; /* see vf_tile_source_for; NULL without kept points */
} vf_tile_source;

/* Each of the `named` features is in it, even with no parts; they may repeat, or be VF_NO_FEATURE.
 * Free it after a failure too. */
bool vf_tile_source_read(vf_run *run, const vf_plan *plan, int64_t excerpt, const int32_t *named,
                         size_t named_count, vf_tile_source *source);
/* With the features that the sites name, whose labels it turns into its own features and
 * `site_point`. */
bool vf_tile_source_for(vf_run *run, const vf_plan *plan, int64_t excerpt, vf_sites *sites,
                        vf_tile_source *source);
void vf_tile_source_free(vf_tile_source *source);

/* The distinct keys of its features, in a plan that matches. The caller frees their array. */
bool vf_tile_keys(vf_run *run, const vf_plan *plan, const vf_tile_source *source, vf_labels *keys);

#endif
