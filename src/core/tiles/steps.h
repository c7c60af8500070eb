/* The steps of a tiled fit that follow the plan, in their order, and the packets that they write.
 */
#ifndef VF_TILES_STEPS_H
#define VF_TILES_STEPS_H

#include "core/tiles/plan.h"

/* The sections of a packet "fit". One of "thin" has the last two. */
enum {
    VF_FIT_FIGURES,
    VF_FIT_BORDERS, /* vf_tile_border */
    VF_FIT_ADDED,   /* vf_tile_site */
    VF_FIT_DROPPED  /* vf_site_name: earlier tiles' sites */
};

/* Those of "sites" and "fringe". A tile's fringe is its sites whose cells may reach beyond it. If
 * fill is to follow, settling calls the two "guards" and "rim", and filling adds "fill". */
enum {
    VF_SITES_FIGURES,
    VF_SITES_SITES /* vf_tile_site */
};

typedef struct vf_tile_site {
    vf_vec2 xy;
    int64_t feature; /* a label */
} vf_tile_site;

/* The tile that added a site, and its place among that tile's. If it did so in thinning, the count
 * of tiles is added to the tile. */
typedef struct vf_site_name {
    int32_t tile, number;
} vf_site_name;

static inline bool vf_layer_is_filled(const vf_layer_terms *layer) {
    return layer->settings.max_distance > 0 && !layer->is_lines;
}

static inline bool vf_site_is_unwanted(const vf_layer_terms *layer, vf_tile_site site) {
    return layer->settings.drop_outside && !layer->is_lines && site.feature == VF_NO_FEATURE;
}

/* Whether it is a kept point itself. */
static inline bool vf_site_is_kept(const vf_plan *plan, vf_tile_site site) {
    int64_t kept = vf_label_point(plan, site.feature);
    return kept != VF_NO_POINT && vf_same_point(site.xy, plan->point[kept].xy);
}

bool vf_cut_chunk(vf_run *run, const vf_plan *plan, int64_t chunk);
bool vf_house_points(vf_run *run, const vf_plan *plan, int64_t tile);
/* Writes the plan anew, with the homes. */
bool vf_take_census(vf_run *run, const vf_plan *plan);
/* A part of it: gives homes to the strays among `point`, which is a copy of the plan's. */
bool vf_house_strays(vf_run *run, const vf_plan *plan, vf_tile_point *point);
/* A part of verifying a tile. False if no verdict was reached. */
struct vf_tile_source;
bool vf_judge_strays(vf_run *run, const vf_plan *plan, int64_t tile,
                     const struct vf_tile_source *source, vf_verdict *verdict);
vf_point_counts vf_count_points(const vf_plan *plan, int64_t kept);
bool vf_fit_tile(vf_run *run, const vf_plan *plan, int64_t tile, int attempt);
bool vf_thin_tile(vf_run *run, const vf_plan *plan, int64_t tile);
bool vf_settle_tile(vf_run *run, const vf_plan *plan, int64_t tile);
bool vf_fill_tile(vf_run *run, const vf_plan *plan, int64_t tile);
/* False if no verdict was reached. */
bool vf_verify_tile(vf_run *run, const vf_plan *plan, int64_t tile,
                    struct vorofit_verdict *verdict);
bool vf_report_tiles(vf_run *run, const vf_plan *plan);
/* A finished tile's sites with their features, and with kept points their roles and points. */
bool vf_tile_result(vf_run *run, const vf_plan *plan, int64_t tile, vorofit_result *result);

/* Appends the sites of a packet "sites" or "fringe", and adds its figures unless `figures` is NULL.
 * They get no faces. */
bool vf_read_tile_sites(vf_run *run, const vf_plan *plan, vf_key key, vf_sites *sites,
                        vf_tile_figures *figures);

/* Appends the other tiles' sites from their packets of that kind, and may take out any that do not
 * matter. Within the tile, their diagram is then that of the whole layer's. */
bool vf_take_fringes(vf_run *run, const vf_plan *plan, int64_t tile, const char *kind,
                     vf_sites *sites);

bool vf_put_sites(vf_run *run, const vf_plan *plan, vf_key key, const vf_tile_figures *figures,
                  vf_section sites);

/* Writes a tile's sites and their fringe, which alone it leaves in `site`. They are the tile's last
 * word unless `awaits_fill`. */
bool vf_put_tile(vf_run *run, const vf_plan *plan, int64_t tile, bool awaits_fill,
                 vf_tile_figures figures, vf_tile_site *site, size_t count);

#endif
