/* The steps of a tiled fit that follow the plan, in their order, and the packets that they write.
 */
#ifndef VF_TILES_STEPS_H
#define VF_TILES_STEPS_H

#include "core/tiles/plan.h"

/* The sections of a packet "fit". */
enum {
    VF_FIT_FIGURES,
    VF_FIT_BORDERS, /* vf_tile_border */
    VF_FIT_ADDED,   /* vf_tile_site */
    VF_FIT_DROPPED  /* vf_site_name: earlier tiles' sites */
};

/* Those of "sites" and "fringe". A tile's fringe is its sites whose cells may reach beyond it. */
enum {
    VF_SITES_FIGURES,
    VF_SITES_SITES /* vf_tile_site */
};

typedef struct vf_tile_site {
    vf_vec2 xy;
    int64_t feature;
} vf_tile_site;

/* The tile that added a site, and its place among that tile's. */
typedef struct vf_site_name {
    int32_t tile, number;
} vf_site_name;

bool vf_cut_chunk(vf_run *run, const vf_plan *plan, int64_t chunk);
bool vf_fit_tile(vf_run *run, const vf_plan *plan, int64_t tile, int attempt);
bool vf_settle_tile(vf_run *run, const vf_plan *plan, int64_t tile);
/* False if no verdict was reached. */
bool vf_verify_tile(vf_run *run, const vf_plan *plan, int64_t tile,
                    struct vorofit_verdict *verdict);
bool vf_report_tiles(vf_run *run, const vf_plan *plan);

/* Appends the sites of a packet "sites" or "fringe", and adds its figures unless `figures` is NULL.
 * They get no faces. */
bool vf_read_tile_sites(vf_run *run, const vf_plan *plan, vf_key key, vf_sites *sites,
                        vf_tile_figures *figures);

#endif
