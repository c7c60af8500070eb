/* Filling a tile, for max_distance. It knows the nearest guard to every location in it, and the
 * fill of its earlier neighbours, so a join is not filled twice. */
#include "core/refine/fill.h"
#include "core/tiles/excerpt.h"
#include "core/tiles/steps.h"

typedef VF_LIST(vf_tile_site) site_list;

static bool read_round(vf_run *run, const vf_plan *plan, int64_t tile, vf_sites *sites) {
    bool ok = vf_take_fringes(run, plan, tile, "rim", sites);
    for (int64_t other = 0; ok && other < tile; other++)
        if (vf_are_neighbours(vf_plan_metric(plan), &plan->tile[tile], &plan->tile[other]))
            ok = vf_read_tile_sites(run, plan, (vf_key){"fill", other, 0}, sites, NULL);
    sites->cell = ok ? VF_NEW(run, int32_t, sites->count) : NULL;
    return sites->cell != NULL;
}

static bool append(vf_run *run, const vf_sites *sites, size_t first, site_list *own) {
    for (size_t i = first; i < sites->count; i++)
        if (!VF_PUSH(run, *own, (vf_tile_site){sites->xy[i], sites->feature[i]}))
            return false;
    return true;
}

/* `sites` are the tile's guards at first. */
static bool add_fill(vf_run *run, const vf_plan *plan, int64_t tile, vf_sites *sites,
                     site_list *own) {
    const vf_settings *settings = &plan->layer->settings;
    vf_tile_source source;
    const vorofit_shapes *shapes = &source.source.shapes;
    bool ok = vf_tile_source_read(run, plan, tile, NULL, 0, &source);
    if (ok && source.source.edge_count > 0) {
        ok = vf_fill_is_feasible(run, settings, shapes) && read_round(run, plan, tile, sites);
        size_t first = sites->count;
        ok = ok && vf_fill_window(run, settings, shapes, plan->tile[tile].box, sites) &&
             append(run, sites, first, own);
    }
    vf_tile_source_free(&source);
    return ok;
}

bool vf_fill_tile(vf_run *run, const vf_plan *plan, int64_t tile) {
    if (!vf_layer_is_filled(plan->layer))
        return true;
    vf_sites sites = {0};
    site_list own = {0};
    vf_tile_figures figures = {0};
    double start = vf_now();
    vf_begin_stage(run, "fit");
    bool ok = VF_RESERVE(run, own, 1) &&
              vf_read_tile_sites(run, plan, (vf_key){"guards", tile, 0}, &sites, &figures) &&
              append(run, &sites, 0, &own);
    size_t guards = own.count;
    ok = ok && add_fill(run, plan, tile, &sites, &own);
    figures.seconds.fit += vf_now() - start;
    ok = ok &&
         vf_put_sites(run, plan, (vf_key){"fill", tile, 0}, &(vf_tile_figures){0},
                      VF_SECTION(own.at + guards, own.count - guards)) &&
         vf_put_tile(run, plan, tile, false, figures, own.at, own.count);
    vf_sites_free(&sites);
    free(own.at);
    return ok;
}
