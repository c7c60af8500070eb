/* Fits in tiles, on every family of random layers, judged by brute force on all tiles' sites
 * together. The tiles are tiny, so that most edges are near a join. The environment chooses cases:
 *
 *     VOROFIT_SEEDS=N                   seeds 0 to N - 1
 *     VOROFIT_CASE=VARIANT/FAMILY/SEED  only the cases that start so, with their layers printed
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/tiles/steps.h"
#include "property/families.h"
#include "property/oracle.h"
#include "property/tiled_fit.h"
#include "support/testing.h"

#define DEFAULT_SEEDS 2

typedef struct variant {
    const char *name;
    const char *option, *value;
    bool sphere, wide_tolerance;
    int attempt;
    bool thins, fills, keeps;
} variant;

static const variant variants[] = {
    {"normal", .option = "effort", .value = "normal"},
    {.name = "fast"},
    {"drop_outside", .option = "outside", .value = "drop"},
    {"wide_tolerance", .wide_tolerance = true},
    {"sphere", .sphere = true},
    {"sphere_wide_tolerance", .sphere = true, .wide_tolerance = true},
    {"last_attempt", .attempt = VOROFIT_TILE_ATTEMPTS - 1},
    {"thinned", .wide_tolerance = true, .thins = true},
    {"thinned_drop_outside", "outside", "drop", .wide_tolerance = true, .thins = true},
    {"filled", .fills = true},
    {"filled_drop_outside", "outside", "drop", .wide_tolerance = true, .fills = true},
    {"sphere_thinned_filled", .sphere = true, .wide_tolerance = true, .thins = true, .fills = true},
    {"kept", .keeps = true},
    {"sphere_kept_thinned_filled", .sphere = true, .wide_tolerance = true, .thins = true,
     .fills = true, .keeps = true},
};
static const variant *const plain = &variants[1], *const on_sphere = &variants[4],
                            *const thinned = &variants[7], *const filled = &variants[9],
                            *const with_points = &variants[12];

static test_layer layer;
static tiled_fit fit;
static vorofit_options *options;
static double max_distance;
static vorofit_extras *extras;
static vf_vec2 kept[24];

static void set_option(const char *name, const char *value) {
    if (vorofit_options_set(options, name, value, &fit.error) != VOROFIT_OK)
        fail_msg("%s", fit.error.message);
}

static void set_number(const char *name, double value) {
    char text[32];
    snprintf(text, sizeof text, "%.17g", value);
    set_option(name, text);
}

static int end_case(void **state) {
    (void)state;
    tiled_fit_end(&fit);
    vorofit_options_destroy(options);
    vorofit_extras_destroy(extras);
    options = NULL;
    extras = NULL;
    return 0;
}

/* Each lies near the middle of three of the layer's vertices, so most are in some polygon. */
static void keep_points(vf_random *random, double stray) {
    const vf_vec2 *xy = (const vf_vec2 *)layer.xy;
    for (size_t p = 0; p < sizeof kept / sizeof *kept; p++) {
        kept[p] = xy[vf_random_below(random, (uint32_t)layer.point_count)];
        for (int k = 0; k < 2; k++) {
            vf_vec2 way = vf_sub(xy[vf_random_below(random, (uint32_t)layer.point_count)], kept[p]);
            kept[p] = vf_add(kept[p], vf_scale(way, random_between(random, 0.1, 0.6)));
        }
        kept[p].x += stray * random_between(random, -1, 1);
        kept[p].y += stray * random_between(random, -1, 1);
    }
    extras = vorofit_extras_create();
    vorofit_extras_set_points(extras, (const double *)kept, NULL, sizeof kept / sizeof *kept);
}

static void begin_case(const variant *way, const layer_family *family, uint64_t seed) {
    end_case(NULL);
    vf_random random = {seed << 16 | (uint64_t)(family - layer_families) << 8 |
                        (uint64_t)(way - variants)};
    memset(&layer, 0, sizeof layer);
    family->draw(&layer, &random);
    double size = way->sphere ? place_on_sphere(&layer, &random, way->wide_tolerance ? 20 : 1)
                              : place_on_plane(&layer, &random);
    fit.options = options = vorofit_options_create();
    set_option("threads", "1");
    set_option("effort", way->thins ? "normal" : "fast");
    set_option("max-sites", "2000");
    set_option("metric", way->sphere ? "sphere" : "plane");
    if (way->option)
        set_option(way->option, way->value);
    if (way->wide_tolerance)
        set_number("tolerance", size * random_magnitude(&random, -4, way->sphere ? -2.5 : -2));
    max_distance = way->fills ? size * random_between(&random, 0.1, 0.3) : 0;
    if (way->fills)
        set_number("max-distance", max_distance);
    if (way->keeps)
        keep_points(&random, size / 50 / (way->sphere ? METRES_PER_DEGREE : 1));
    fit.extras = extras;
    fit.layer = &layer;
    fit.tile_edges = 2 + (int64_t)(layer.point_count / (4 + vf_random_below(&random, 12)));
    fit.chunk_features = 1 + vf_random_below(&random, 8);
    fit.is_latest_first = false;
    fit.first_attempt = way->attempt;
}

static void assert_ok(vorofit_status status) {
    if (status != VOROFIT_OK)
        fail_msg("%s", fit.error.message);
}

static bool is_accepted(const variant *way) {
    oracle judge = {&layer,
                    fit.site_count,
                    fit.xy,
                    fit.features,
                    vorofit_tiles_tolerance(fit.tiles),
                    max_distance,
                    .sphere = way->sphere,
                    .inside_only = way->value && strcmp(way->value, "drop") == 0};
    if (way->keeps) {
        judge.point_count = sizeof kept / sizeof *kept;
        judge.point_xy = (const double *)kept;
        judge.site_points = fit.points;
    }
    bool accepts = oracle_accepts(&judge);
    snprintf(fit.error.message, sizeof fit.error.message, "called verified, but %s", judge.fault);
    return accepts;
}

/* As in a whole fit, an extremely thin channel needs more sites than these tests allow. */
static bool may_refuse(vorofit_status status) {
    double largest = 0;
    for (size_t i = 0; i < 2 * layer.point_count; i++)
        largest = fmax(largest, fabs(layer.xy[i]));
    return status == VOROFIT_ERROR_LIMIT && strstr(fit.error.message, "--max-sites") &&
           layer_thinness(&layer, 1e-12 * largest) > 1e6;
}

static void variant_keeps_the_promise(void **state) {
    const variant *way = *state;
    const char *seeds = getenv("VOROFIT_SEEDS"), *chosen = getenv("VOROFIT_CASE");
    unsigned long end = seeds ? strtoul(seeds, NULL, 10) : way->thins ? 1 : DEFAULT_SEEDS;
    size_t fitted = 0, failed = 0, tiles = 0, retried = 0;
    for (const layer_family *family = layer_families; family->name; family++)
        for (unsigned long seed = 0; seed < end; seed++) {
            char name[128];
            snprintf(name, sizeof name, "%s/%s/%lu", way->name, family->name, seed);
            if (chosen && strncmp(chosen, name, strlen(chosen)) != 0)
                continue;
            begin_case(way, family, seed);
            if (way->keeps && !layer_shapes(&layer).part_offsets)
                continue;
            if (chosen) {
                layer_print(&layer, stdout);
                print_message("%s, with tile_edges %d\n", name, (int)fit.tile_edges);
            }
            vorofit_status status = tiled_fit_run(&fit);
            if (status == VOROFIT_OK && is_accepted(way)) {
                fitted++;
                retried += fit.rounds > 1;
                tiles += vorofit_tiles_count(fit.tiles);
            } else if (!may_refuse(status)) {
                failed++;
                print_error("VOROFIT_CASE=%s: %s\n", name, fit.error.message);
            }
        }
    print_message("%zu fitted, in %zu tiles; %zu not at once\n", fitted, tiles, retried);
    assert_int_equal(failed, 0);
    assert_true(chosen || (fitted > 0 && tiles > 3 * fitted && 10 * retried <= fitted));
}

/* A strip of triangles that grow from left to right, so that its tiles are not all neighbours. */
static void begin_strip(const variant *way) {
    begin_case(way, layer_families, 0);
    memset(&layer, 0, sizeof layer);
    vf_random random = {1};
    vf_vec2 corner[3] = {{170, 0}, {170, 0.01}};
    for (int i = 0; i < 120; i++) {
        corner[2] = (vf_vec2){corner[1].x + (1 + i) * random_between(&random, 0.002, 0.004),
                              i % 2 * random_between(&random, 0.1, 0.3)};
        for (int k = 0; k < 3; k++)
            layer_add_point(&layer, corner[k].x, corner[k].y);
        layer_end_feature(&layer);
        memmove(corner, corner + 1, 2 * sizeof *corner);
    }
    fit.tile_edges = 20;
    if (way->thins)
        set_number("tolerance", 0.005);
    if (!way->keeps)
        return;
    vorofit_extras_destroy(extras);
    keep_points(&random, 0.01);
    fit.extras = extras;
    set_number("max-distance", 0.1);
}

static void order_and_chunks_change_nothing(void **state) {
    static double first[2 * MOST_TILED_SITES];
    begin_strip(*state);
    assert_ok(tiled_fit_run(&fit));
    size_t count = fit.site_count;
    memcpy(first, fit.xy, 2 * count * sizeof *first);

    begin_strip(*state);
    fit.is_latest_first = true;
    fit.chunk_features = 1000;
    set_option("threads", "3");
    assert_ok(tiled_fit_run(&fit));
    int64_t overtaken = 0;
    for (int64_t t = 1; t < (int64_t)vorofit_tiles_count(fit.tiles); t++)
        overtaken += tiled_fit_packet(&fit, "fit", t, 0) < tiled_fit_packet(&fit, "fit", t - 1, 0);
    assert_true(overtaken > 0);
    assert_int_equal(fit.site_count, count);
    assert_memory_equal(fit.xy, first, 2 * count * sizeof *first);
}

static void thinning_may_be_left_out(void **state) {
    (void)state;
    begin_strip(thinned);
    assert_ok(tiled_fit_plan(&fit));
    assert_ok(tiled_fit_place(&fit));
    size_t unthinned = 0;
    for (int64_t t = 0; t < (int64_t)vorofit_tiles_count(fit.tiles); t++) {
        vorofit_result *sites;
        assert_ok(vorofit_tiles_settle(fit.tiles, t, NULL, &fit.error));
        assert_ok(vorofit_tiles_sites(fit.tiles, t, &sites, &fit.error));
        unthinned += vorofit_result_count(sites);
        vorofit_result_destroy(sites);
    }
    assert_ok(tiled_fit_verify(&fit));
    assert_ok(tiled_fit_settle(&fit));
    assert_true(fit.site_count < unthinned);
}

static void tiles_are_small_where_edges_are_many(void **state) {
    (void)state;
    begin_strip(plain);
    assert_ok(tiled_fit_plan(&fit));
    double west = 0, east = 0;
    for (int64_t t = 0; t < (int64_t)vorofit_tiles_count(fit.tiles); t++) {
        const double *box = vorofit_tiles_box(fit.tiles, t);
        *(box[0] < 181 ? &west : &east) += 1;
    }
    assert_true(east > 0 && west > 2 * east);
}

/* Moves one site that the tile added, within its halo. */
static void spoil_a_site(int64_t tile, vf_random *random) {
    const vf_plan *plan = &fit.tiles->plan;
    vf_run run = {0};
    vf_packet packet;
    assert_true(vf_packet_get(&run, &plan->store, (vf_key){"fit", tile, 0}, &packet));
    vf_tile_site *site = (vf_tile_site *)packet.section[VF_FIT_ADDED].at;
    size_t count = VF_SECTION_COUNT(packet.section[VF_FIT_ADDED], vf_tile_site);
    if (count > 0) {
        site += vf_random_below(random, (uint32_t)count);
        vf_vec2 way = vf_sub(vf_box_centre(plan->tile[tile].halo), site->xy);
        site->xy = vf_add(site->xy, vf_scale(way, random_magnitude(random, -3, 0)));
    }
    assert_true(vf_packet_put(&run, &plan->store, (vf_key){"fit", tile, 0}, &packet));
    vf_packet_free(&packet);
}

static void verifying_finds_what_brute_force_does(void **state) {
    const variant *way = *state;
    begin_case(way, layer_families, 1);
    assert_ok(tiled_fit_plan(&fit));
    assert_ok(tiled_fit_place(&fit));
    size_t packets = fit.packet_count, bytes = fit.bytes_used, rejected = 0;
    vf_random random = {1};
    for (size_t trial = 0; trial < 30 || (rejected < 15 && trial < 150); trial++) {
        fit.packet_count = packets;
        fit.bytes_used = bytes;
        spoil_a_site((int64_t)(trial % vorofit_tiles_count(fit.tiles)), &random);
        assert_ok(tiled_fit_settle(&fit));
        if (is_accepted(way))
            continue;
        rejected++;
        assert_int_equal(tiled_fit_verify(&fit), VOROFIT_ERROR_UNVERIFIED);
        assert_int_not_equal(vorofit_tiles_report(fit.tiles, &fit.error), VOROFIT_OK);
    }
    assert_true(rejected >= 15);
}

static void verifying_misses_the_fill(void **state) {
    (void)state;
    begin_case(filled, layer_families, 1);
    set_number("max-distance", max_distance / 5);
    assert_ok(tiled_fit_run(&fit));
    const vf_plan *plan = &fit.tiles->plan;
    vf_run run = {0};
    for (int64_t tile = 0; tile < plan->tile_count; tile++) {
        vf_packet guards;
        assert_true(vf_packet_get(&run, &plan->store, (vf_key){"guards", tile, 0}, &guards));
        assert_true(vf_packet_put(&run, &plan->store, (vf_key){"sites", tile, 0}, &guards));
        assert_true(vf_packet_put(&run, &plan->store, (vf_key){"fringe", tile, 0}, &guards));
        vf_packet_free(&guards);
    }
    assert_int_equal(tiled_fit_verify(&fit), VOROFIT_ERROR_UNVERIFIED);
    assert_non_null(strstr(fit.error.message, "farther than --max-distance"));
}

static void verifying_finds_a_stray_in_the_wrong_home(void **state) {
    (void)state;
    begin_strip(with_points);
    const char *values[120];
    for (size_t f = 0; f < sizeof values / sizeof *values; f++)
        values[f] = f % 7 == 0 ? "rare" : "common";
    vorofit_extras_set_match(extras, values, values);
    assert_ok(tiled_fit_run(&fit));
    vf_tile_point *point = (vf_tile_point *)fit.tiles->plan.point;
    size_t strays = 0;
    for (size_t p = 0; p < sizeof kept / sizeof *kept; p++) {
        double gap = point[p].gap;
        for (int way = -1; vf_is_stray(&point[p]) && strays < 2 && way <= 1; way += 2) {
            point[p].gap = gap * (1 + 0.01 * way);
            assert_int_equal(tiled_fit_verify(&fit), VOROFIT_ERROR_UNVERIFIED);
            assert_non_null(strstr(fit.error.message, "nearer to another polygon"));
        }
        strays += vf_is_stray(&point[p]);
        point[p].gap = gap;
    }
    assert_true(strays >= 2);
}

static void assert_refused(vorofit_status status, vorofit_status expected, const char *words) {
    assert_int_equal(status, expected);
    if (!strstr(fit.error.message, words))
        fail_msg("'%s' is not in: %s", words, fit.error.message);
}

static void misuse_is_refused(void **state) {
    (void)state;
    begin_strip(plain);
    assert_ok(tiled_fit_plan(&fit));
    int64_t last = (int64_t)vorofit_tiles_count(fit.tiles) - 1;
    vorofit_error *error = &fit.error;
    assert_refused(vorofit_tiles_fit(fit.tiles, last + 1, 0, NULL, error), VOROFIT_ERROR_ARGUMENT,
                   "no tile");
    assert_refused(vorofit_tiles_fit(fit.tiles, 0, VOROFIT_TILE_ATTEMPTS, NULL, error),
                   VOROFIT_ERROR_ARGUMENT, "no attempt");
    assert_refused(vorofit_tiles_fit(fit.tiles, last, 0, NULL, error), VOROFIT_ERROR_INPUT,
                   "no packet fit");
    assert_refused(vorofit_tiles_report(fit.tiles, error), VOROFIT_ERROR_INPUT,
                   "no packet verdict");

    const stored_packet *plan = tiled_fit_packet(&fit, "plan", 0, 0);
    fit.bytes[plan->start + plan->size / 2] ^= 1;
    assert_refused(vorofit_tiles_open(fit.tiles, error), VOROFIT_ERROR_INPUT, "damaged");
    assert_refused(vorofit_tiles_fit(fit.tiles, 0, 0, NULL, error), VOROFIT_ERROR_ARGUMENT,
                   "vorofit_tiles_open");

    begin_strip(plain);
    set_option("robust", "yes");
    assert_refused(tiled_fit_plan(&fit), VOROFIT_ERROR_ARGUMENT, "--robust");
}

int main(void) {
    struct CMUnitTest tests[11 + sizeof variants / sizeof *variants] = {
        cmocka_unit_test_prestate(order_and_chunks_change_nothing, (void *)plain),
        cmocka_unit_test_prestate(order_and_chunks_change_nothing, (void *)with_points),
        cmocka_unit_test_prestate(verifying_finds_what_brute_force_does, (void *)with_points),
        cmocka_unit_test_prestate(order_and_chunks_change_nothing, (void *)thinned),
        cmocka_unit_test(thinning_may_be_left_out),
        cmocka_unit_test(verifying_finds_a_stray_in_the_wrong_home),
        cmocka_unit_test(verifying_misses_the_fill),
        cmocka_unit_test(tiles_are_small_where_edges_are_many),
        cmocka_unit_test_prestate(verifying_finds_what_brute_force_does, (void *)plain),
        cmocka_unit_test_prestate(verifying_finds_what_brute_force_does, (void *)on_sphere),
        cmocka_unit_test(misuse_is_refused)};
    size_t count = getenv("VOROFIT_CASE") ? 0 : 11;
    for (const variant *way = variants; way < variants + sizeof variants / sizeof *way; way++)
        tests[count++] = (struct CMUnitTest){.name = way->name,
                                             .test_func = variant_keeps_the_promise,
                                             .initial_state = (void *)way};
#ifdef __SANITIZE_THREAD__
    count -= sizeof variants / sizeof *variants; /* these have one thread, so no race */
#endif
    return _cmocka_run_group_tests("tiles", tests, count, NULL, end_case);
}
