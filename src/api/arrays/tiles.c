/* The steps of a tiled fit. */
#include "vorofit/tiles.h"

#include "core/model/clashes.h"
#include "core/options/options.h"
#include "core/pipeline/verdict.h"
#include "core/tiles/plan.h"
#include "core/tiles/steps.h"

vorofit_tiles *vorofit_tiles_create(vorofit_get_fn get, vorofit_put_fn put, void *user) {
    vorofit_tiles *tiles = calloc(1, sizeof *tiles);
    if (tiles)
        tiles->plan.store = (vf_store){get, put, user};
    return tiles;
}

void vorofit_tiles_destroy(vorofit_tiles *tiles) {
    if (tiles)
        vf_packet_free(&tiles->plan.packet);
    free(tiles);
}

static bool begin(vf_run *run, const vorofit_tiles *tiles, const vorofit_options *options) {
    vf_options_begin_run(options, run);
    return (tiles && tiles->plan.store.get && tiles->plan.store.put) ||
           vf_fail(run, VOROFIT_ERROR_ARGUMENT, "the tiles, or a function of their store, is NULL");
}

static bool read_settings(vf_run *run, const vorofit_options *options, int64_t tile_edges,
                          vf_settings *settings) {
    vf_options_announce_ignored(run, options, "a fit in tiles");
    if (!vf_options_settings(run, options, 0, settings))
        return false;
    settings->keep_circles = settings->keep_graph = false;
    return vf_admit(run, VF_TRAIT_TILES | vf_option_traits(settings), settings) &&
           (tile_edges > 0 || vf_fail(run, VOROFIT_ERROR_ARGUMENT, "tile_edges must be 1 or more"));
}

static bool begin_with_plan(vf_run *run, const vorofit_tiles *tiles,
                            const vorofit_options *options) {
    return begin(run, tiles, options) &&
           (tiles->plan.layer ||
            vf_fail(run, VOROFIT_ERROR_ARGUMENT, "call vorofit_tiles_open first"));
}

static bool is_within(vf_run *run, const char *name, int64_t number, int64_t count) {
    return (number >= 0 && number < count) ||
           vf_fail(run, VOROFIT_ERROR_ARGUMENT, "there is no %s %lld: they count from 0 to %lld",
                   name, (long long)number, (long long)count - 1);
}

static bool begin_tile(vf_run *run, const vorofit_tiles *tiles, int64_t tile,
                       const vorofit_options *options) {
    return begin_with_plan(run, tiles, options) &&
           is_within(run, "tile", tile, tiles->plan.tile_count);
}

vorofit_status vorofit_tiles_survey(const vorofit_tiles *tiles, int64_t chunk,
                                    const vorofit_shapes *shapes, int64_t first_feature,
                                    int64_t tile_edges, const vorofit_options *options,
                                    vorofit_error *error) {
    vf_run run;
    vf_settings settings;
    if (begin(&run, tiles, options) &&
        (shapes || vf_fail(&run, VOROFIT_ERROR_ARGUMENT, "no shapes were given")) &&
        read_settings(&run, options, tile_edges, &settings))
        (void)vf_survey_chunk(&run, &tiles->plan.store, chunk, shapes, first_feature, tile_edges,
                              &settings);
    return vf_run_finish(&run, error);
}

vorofit_status vorofit_tiles_plan(const vorofit_tiles *tiles, int64_t chunk_count,
                                  int64_t tile_edges, const vorofit_options *options,
                                  vorofit_error *error) {
    return vorofit_tiles_plan_with(tiles, chunk_count, tile_edges, NULL, options, error);
}

static bool admit_extras(vf_run *run, const vorofit_extras *extras, vf_settings *settings) {
    vf_traits traits = vf_input_traits(&(vorofit_shapes){0}, extras) & ~VF_TRAIT_LINE_SOURCE;
    return vf_admit(run, VF_TRAIT_FIT | VF_TRAIT_TILES | traits, settings);
}

vorofit_status vorofit_tiles_plan_with(const vorofit_tiles *tiles, int64_t chunk_count,
                                       int64_t tile_edges, const vorofit_extras *extras,
                                       const vorofit_options *options, vorofit_error *error) {
    vf_run run;
    vf_settings settings;
    if (begin(&run, tiles, options) && read_settings(&run, options, tile_edges, &settings) &&
        (!extras || admit_extras(&run, extras, &settings)))
        (void)vf_plan_make(&run, &tiles->plan.store, chunk_count, tile_edges,
                           extras ? extras : &(vorofit_extras){0}, &settings,
                           vf_options_unit(options).name);
    return vf_run_finish(&run, error);
}

vorofit_status vorofit_tiles_open(vorofit_tiles *tiles, vorofit_error *error) {
    vf_run run;
    if (begin(&run, tiles, NULL))
        (void)vf_plan_read(&run, &tiles->plan);
    return vf_run_finish(&run, error);
}

size_t vorofit_tiles_count(const vorofit_tiles *tiles) {
    return (size_t)tiles->plan.tile_count;
}

double vorofit_tiles_tolerance(const vorofit_tiles *tiles) {
    return tiles->plan.layer ? tiles->plan.layer->settings.following.whole : NAN;
}

const double *vorofit_tiles_box(const vorofit_tiles *tiles, int64_t tile) {
    return tile >= 0 && tile < tiles->plan.tile_count ? (const double *)&tiles->plan.tile[tile].box
                                                      : NULL;
}

size_t vorofit_tiles_neighbours(const vorofit_tiles *tiles, int64_t tile, int64_t *list) {
    const vf_plan *plan = &tiles->plan;
    size_t count = 0;
    for (int64_t t = 0; vorofit_tiles_box(tiles, tile) && t < plan->tile_count; t++)
        if (vf_are_neighbours(vf_plan_metric(plan), &plan->tile[tile], &plan->tile[t]))
            list[count++] = t;
    return count;
}

size_t vorofit_tiles_reaching(const vorofit_tiles *tiles, double x, double y, int64_t *list) {
    const vf_plan *plan = &tiles->plan;
    size_t count = 0;
    for (int64_t t = 0; t < plan->tile_count; t++)
        if (vf_window_holds(vf_plan_metric(plan), plan->tile[t].halo, (vf_vec2){x, y}))
            list[count++] = t;
    return count;
}

vorofit_status vorofit_tiles_cut(const vorofit_tiles *tiles, int64_t chunk,
                                 const vorofit_options *options, vorofit_error *error) {
    vf_run run;
    if (begin_with_plan(&run, tiles, options) &&
        is_within(&run, "chunk", chunk, tiles->plan.chunk_count))
        (void)vf_cut_chunk(&run, &tiles->plan, chunk);
    return vf_run_finish(&run, error);
}

vorofit_status vorofit_tiles_house(const vorofit_tiles *tiles, int64_t tile,
                                   const vorofit_options *options, vorofit_error *error) {
    vf_run run;
    if (begin_tile(&run, tiles, tile, options))
        (void)vf_house_points(&run, &tiles->plan, tile);
    return vf_run_finish(&run, error);
}

vorofit_status vorofit_tiles_census(const vorofit_tiles *tiles, const vorofit_options *options,
                                    vorofit_error *error) {
    vf_run run;
    if (begin_with_plan(&run, tiles, options))
        (void)vf_take_census(&run, &tiles->plan);
    return vf_run_finish(&run, error);
}

vorofit_status vorofit_tiles_fit(const vorofit_tiles *tiles, int64_t tile, int attempt,
                                 const vorofit_options *options, vorofit_error *error) {
    vf_run run;
    if (begin_tile(&run, tiles, tile, options) &&
        is_within(&run, "attempt", attempt, VOROFIT_TILE_ATTEMPTS))
        (void)vf_fit_tile(&run, &tiles->plan, tile, attempt);
    return vf_run_finish(&run, error);
}

vorofit_status vorofit_tiles_thin(const vorofit_tiles *tiles, int64_t tile,
                                  const vorofit_options *options, vorofit_error *error) {
    vf_run run;
    if (begin_tile(&run, tiles, tile, options))
        (void)vf_thin_tile(&run, &tiles->plan, tile);
    return vf_run_finish(&run, error);
}

vorofit_status vorofit_tiles_settle(const vorofit_tiles *tiles, int64_t tile,
                                    const vorofit_options *options, vorofit_error *error) {
    vf_run run;
    if (begin_tile(&run, tiles, tile, options))
        (void)vf_settle_tile(&run, &tiles->plan, tile);
    return vf_run_finish(&run, error);
}

vorofit_status vorofit_tiles_fill(const vorofit_tiles *tiles, int64_t tile,
                                  const vorofit_options *options, vorofit_error *error) {
    vf_run run;
    if (begin_tile(&run, tiles, tile, options))
        (void)vf_fill_tile(&run, &tiles->plan, tile);
    return vf_run_finish(&run, error);
}

vorofit_status vorofit_tiles_verify(const vorofit_tiles *tiles, int64_t tile,
                                    const vorofit_options *options, vorofit_verdict **verdict,
                                    vorofit_error *error) {
    vf_run run;
    vorofit_verdict made;
    if (verdict)
        *verdict = NULL;
    if (begin_tile(&run, tiles, tile, options) && vf_verify_tile(&run, &tiles->plan, tile, &made))
        vf_verdict_conclude(&run, &made, "", verdict);
    return vf_run_finish(&run, error);
}

vorofit_status vorofit_tiles_sites(const vorofit_tiles *tiles, int64_t tile,
                                   vorofit_result **result, vorofit_error *error) {
    vf_run run;
    vorofit_result *made = NULL;
    if (begin_tile(&run, tiles, tile, NULL) &&
        (result || vf_fail(&run, VOROFIT_ERROR_ARGUMENT, "the result is NULL")))
        made = VF_NEW(&run, vorofit_result, 1);
    if (made && !vf_tile_result(&run, &tiles->plan, tile, made)) {
        vorofit_result_destroy(made);
        made = NULL;
    }
    if (result)
        *result = made;
    return vf_run_finish(&run, error);
}

vorofit_status vorofit_tiles_report(const vorofit_tiles *tiles, vorofit_error *error) {
    vf_run run;
    if (begin_with_plan(&run, tiles, NULL))
        (void)vf_report_tiles(&run, &tiles->plan);
    return vf_run_finish(&run, error);
}
