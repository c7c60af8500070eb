/* A tile's fit: its own borders and those of its earlier neighbours are stitched into one graph,
 * and the neighbours' sites are offered to the solver, which guards what they do not. */
#include <assert.h>

#include "core/geom/point_table.h"
#include "core/pipeline/ladder.h"
#include "core/solver/solver.h"
#include "core/tiles/borders.h"
#include "core/tiles/offers.h"

/* Each to edges a quarter as long. The last have 256 to a radius. */
#define MOST_REFINEMENTS 5

static_assert(VOROFIT_TILE_ATTEMPTS == VF_RUNGS, "the caller climbs the ladder");

/* In the name of an offer: it is a kept point that no fit has added yet. */
#define NO_TILE (-1)

typedef struct fitter {
    vf_run *run;
    const vf_plan *plan;
    const vf_tile *tile;
    vf_metric metric;
    vf_tile_figures figures;
    vf_tile_borders borders; /* the neighbours', then from `first_own` on the tile's */
    size_t first_own;
    vf_offers offers;
    size_t fixed_count, staying_count; /* the first of those: the kept points, then the busy too */
    vf_box near;                       /* where the tile's own edges can bear on others */
    vf_pslg graph;
    VF_LIST(vf_tile_site) added;
    VF_LIST(vf_site_name) dropped;
} fitter;

static bool comes_into(vf_metric metric, vf_box window, const vf_tile_border *border) {
    vf_vec2 to = border->to;
    if (metric == VF_METRIC_SPHERE)
        to.x += 360 * round((border->from.x - to.x) / 360);
    return vf_windows_meet(metric, window, vf_box_around(border->from, to, 0));
}

static bool take_from(fitter *f, int32_t neighbour, const vf_packet *packet) {
    const vf_section *section = packet->section;
    vf_box window = vf_tile_grown(f->plan->layer, f->tile, VF_TILE_EDGES);
    const vf_tile_border *border = section[VF_FIT_BORDERS].at;
    for (size_t i = 0; i < VF_SECTION_COUNT(section[VF_FIT_BORDERS], vf_tile_border); i++)
        if (comes_into(f->metric, window, &border[i]) && !VF_PUSH(f->run, f->borders, border[i]))
            return false;
    return vf_take_offers(f->run, f->metric, f->tile->view, neighbour, packet, &f->offers);
}

static bool read_neighbours(fitter *f) {
    bool ok = true;
    for (const vf_tile *other = f->plan->tile; ok && other < f->tile; other++) {
        if (!vf_are_neighbours(f->metric, f->tile, other))
            continue;
        assert(other->radius <= f->tile->radius);
        int32_t number = (int32_t)(other - f->plan->tile);
        vf_packet packet;
        ok = vf_packet_get(f->run, &f->plan->store, (vf_key){"fit", number, 0}, &packet) &&
             take_from(f, number, &packet) && vf_poll(f->run);
        vf_packet_free(&packet);
    }
    vf_close_offers(&f->offers);
    f->first_own = f->borders.count;
    return ok;
}

/* Those of later tiles too, so that no disc of this fit holds them. */
static bool offer_points(fitter *f) {
    for (int32_t p = 0; p < f->plan->point_count; p++) {
        const vf_tile_point *point = &f->plan->point[p];
        if (point->tile >= f->tile - f->plan->tile &&
            vf_window_holds(f->metric, f->tile->view, point->xy) &&
            !VF_PUSH(f->run, f->offers,
                     (vf_offer){{NO_TILE, p}, {point->xy, vf_point_label(f->plan, p)}, false}))
            return false;
    }
    return true;
}

static bool add_if_own_point(fitter *f, const vf_offer *offer) {
    return offer->name.tile != NO_TILE ||
           f->plan->point[offer->name.number].tile != f->tile - f->plan->tile ||
           VF_PUSH(f->run, f->added, offer->site);
}

static bool *find_foreign_edges(const fitter *f) {
    const vf_pslg *graph = &f->graph;
    bool *is_foreign = VF_NEW(f->run, bool, graph->edge_count);
    for (int32_t h = 0; is_foreign && h < 2 * graph->edge_count; h += 2)
        is_foreign[h / 2] =
            !comes_into(f->metric, f->near,
                        &(vf_tile_border){.from = graph->vertex[graph->origin[h]],
                                          .to = graph->vertex[graph->origin[h + 1]]});
    return is_foreign;
}

/* An edge that is fitted again may get the very site that an earlier tile gave it. */
static bool drop_repeats(vf_run *run, vf_sites *sites) {
    vf_point_table table;
    if (!vf_point_table_init(run, sites->count, &table))
        return false;
    bool *is_repeat = VF_NEW(run, bool, sites->count);
    for (size_t i = 0; i < sites->count; i++) {
        vf_lookup lookup = vf_point_table_find(&table, sites->xy, sites->xy[i]);
        if (lookup.item < 0)
            vf_lookup_put(&lookup, (int32_t)i);
        else if (is_repeat)
            is_repeat[vf_site_origin(sites, i) < 0 ? i : (size_t)lookup.item] = true;
    }
    size_t kept = 0;
    for (size_t i = 0; is_repeat && i < sites->count; i++)
        if (!is_repeat[i])
            vf_sites_move(sites, i, kept++);
    sites->count = kept;
    free(is_repeat);
    free(table.slot);
    return !vf_failed(run);
}

/* An offered site near the tile's edges may have come to lie in another face than its tile knew. It
 * is then dropped, and added again. */
static bool list_changes(fitter *f, const vf_sites *sites) {
    bool *stays = VF_NEW(f->run, bool, f->offers.count), ok = stays != NULL;
    f->added.count = f->dropped.count = 0;
    for (size_t i = 0; ok && i < sites->count; i++) {
        int32_t origin = vf_site_origin(sites, i);
        if (origin >= 0 && (f->offers.at[origin].site.feature == sites->feature[i] ||
                            (size_t)origin < f->staying_count))
            stays[origin] = true;
        else
            ok = VF_PUSH(f->run, f->added, (vf_tile_site){sites->xy[i], sites->feature[i]});
    }
    for (size_t i = 0; ok && i < f->offers.count; i++) {
        const vf_offer *offer = &f->offers.at[i];
        bool is_busy = i >= f->fixed_count && i < f->staying_count;
        if (stays[i])
            ok = add_if_own_point(f, offer);
        else if (!is_busy && offer->name.tile != NO_TILE)
            ok = VF_PUSH(f->run, f->dropped, offer->name);
    }
    free(stays);
    return ok;
}

/* A site that was added beyond the halo, or NULL. */
static const vf_vec2 *find_escape(const fitter *f) {
    for (size_t i = 0; i < f->added.count; i++)
        if (!vf_window_holds(f->metric, f->tile->halo, f->added.at[i].xy))
            return &f->added.at[i].xy;
    return NULL;
}

static bool is_fixed(const fitter *f, vf_tile_site site) {
    return vf_site_is_kept(f->plan, site);
}

/* One that is not near may serve edges that the tile has not read. */
static bool is_busy(const fitter *f, vf_tile_site site) {
    return !vf_window_holds(f->metric, f->near, site.xy);
}

/* Moves the offers of a kind up to `end`, and returns where they then end. */
static size_t put_next(fitter *f, size_t end, bool (*is_of_kind)(const fitter *, vf_tile_site)) {
    for (size_t i = end; i < f->offers.count; i++) {
        vf_offer moved = f->offers.at[i];
        if (!is_of_kind(f, moved.site))
            continue;
        f->offers.at[i] = f->offers.at[end];
        f->offers.at[end++] = moved;
    }
    return end;
}

static bool solve(fitter *f, int attempt) {
    vf_settings settings = f->plan->layer->settings;
    vf_vec2 *xy = VF_NEW(f->run, vf_vec2, f->offers.count);
    bool *is_foreign = xy ? find_foreign_edges(f) : NULL;
    f->fixed_count = put_next(f, 0, is_fixed);
    f->staying_count = put_next(f, f->fixed_count, is_busy);
    for (size_t i = 0; xy && i < f->offers.count; i++)
        xy[i] = f->offers.at[i].site.xy;
    vf_problem problem = {
        .graph = &f->graph,
        .settings = &settings,
        .given = {xy, f->offers.count, f->fixed_count, f->staying_count - f->fixed_count,
                  is_foreign},
        .whole = {f->plan->layer->scale, f->tile->radius / VF_MATCHED_RADIUS, 1 - f->tile->share}};
    vf_stand_on(attempt, &problem.attempt, &settings);
    vf_fit fit = {0};
    vf_begin_stage(f->run, "fit");
    bool ok = is_foreign && vf_solve(f->run, &problem, &fit) && drop_repeats(f->run, &fit.sites) &&
              list_changes(f, &fit.sites);
    vf_fit_free(&fit);
    free(is_foreign);
    free(xy);
    return ok;
}

/* Makes the graph again, with the neighbours' borders in shorter edges. */
static bool stitch_finer(fitter *f, double longest) {
    vf_tile_borders finer = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < f->borders.count; i++)
        ok = vf_add_border(f->run, f->metric, f->borders.at[i],
                           i < f->first_own ? longest : INFINITY, &finer);
    vf_pslg_free(&f->graph);
    ok = ok && vf_stitch(f->run, f->plan->layer, &finer, &f->graph);
    free(finer.at);
    return ok;
}

/* Each edge that is fitted again can push the next aside in turn, most of all along a thin channel.
 * Should that run out of the halo, shorter edges give it more places to stop. */
static bool solve_within_halo(fitter *f, int attempt) {
    for (int refinements = 0; solve(f, attempt); refinements++) {
        const vf_vec2 *escape = find_escape(f);
        if (!escape)
            return true;
        if (refinements == MOST_REFINEMENTS)
            return vf_fail(f->run, VOROFIT_ERROR_LIMIT,
                           "the fit of a join spreads too far, to (%.15g, %.15g); a larger "
                           "--tolerance closes the thin channel that it follows",
                           escape->x, escape->y);
        if (!stitch_finer(f, ldexp(f->tile->radius, -2 * refinements)))
            return false;
    }
    return false;
}

bool vf_fit_tile(vf_run *run, const vf_plan *plan, int64_t tile, int attempt) {
    if (plan->layer->awaits_homes)
        return vf_fail(run, VOROFIT_ERROR_ARGUMENT,
                       "the kept points have no homes yet; open the plan after the census");
    fitter f = {run, plan, &plan->tile[tile], vf_plan_metric(plan), .first_own = 0};
    f.near = vf_tile_grown(plan->layer, f.tile, VF_NEAR_TILE);
    f.figures.attempt = attempt;
    double start = vf_now();
    vf_begin_stage(run, "graph");
    bool ok = VF_RESERVE(run, f.borders, 1) && read_neighbours(&f) && offer_points(&f) &&
              vf_find_borders(run, plan, tile, &f.borders, &f.figures) &&
              (f.borders.count == f.first_own || vf_stitch(run, plan->layer, &f.borders, &f.graph));
    f.figures.seconds.graph = vf_now() - start;
    ok = ok && (f.graph.edge_count == 0 || solve_within_halo(&f, attempt));
    for (size_t i = 0; ok && f.graph.edge_count == 0 && i < f.offers.count; i++)
        ok = add_if_own_point(&f, &f.offers.at[i]);
    f.figures.seconds.fit = vf_now() - start - f.figures.seconds.graph;
    ok = ok &&
         vf_packet_put(
             run, &plan->store, (vf_key){"fit", tile, 0},
             &(vf_packet){.section = {[VF_FIT_FIGURES] = VF_SECTION(&f.figures, 1),
                                      [VF_FIT_BORDERS] = VF_SECTION(f.borders.at + f.first_own,
                                                                    f.borders.count - f.first_own),
                                      [VF_FIT_ADDED] = VF_LIST_SECTION(f.added),
                                      [VF_FIT_DROPPED] = VF_LIST_SECTION(f.dropped)}});
    vf_pslg_free(&f.graph);
    free(f.borders.at);
    free(f.offers.at);
    free(f.added.at);
    free(f.dropped.at);
    return ok;
}
