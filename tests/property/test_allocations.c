/* Fails each of our allocations in turn. A call must then say that memory ran out, or succeed all
 * the same, and either way leak nothing and leave no file behind. */
#include <cpl_string.h>
#include <cpl_vsi.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/model/extras.h"
#include "property/failing_heap.h"
#include "property/tiled_fit.h"
#include "property/variants.h"
#include "support/testing.h"
#include "vorofit/extras.h"
#include "vorofit/gdal.h"
#include "vorofit/generate.h"
#include "vorofit/mesh.h"
#include "vorofit/plot.h"
#include "vorofit/rasters.h"
#include "vorofit/sites.h"
#include "vorofit/thiessen.h"

typedef vorofit_status (*call_fn)(const void *subject, vorofit_error *error);

/* The tests work in a folder of their own; outputs go to OUT inside it. */
#define OUT "out/"
static char folder[] = "vorofit-allocations-XXXXXX";

static bool has_output(void) {
    char **names = VSIReadDir(OUT);
    bool found = CSLCount(names) > 2;
    CSLDestroy(names);
    return found;
}

static void fail_in_steps(call_fn call, const void *subject, size_t step) {
    for (size_t doomed = 0;; doomed += step) {
        vorofit_error error = {0};
        VSIRmdirRecursive("out");
        assert_int_equal(VSIMkdir("out", 0700), 0);
        heap_watch(doomed);
        vorofit_status status = call(subject, &error);
        heap_report heap = heap_stop();
        if (status != VOROFIT_OK && !(heap.failed_one && status == VOROFIT_ERROR_MEMORY))
            fail_msg("allocation %zu: status %d: %s", doomed, (int)status, error.message);
        if (heap.leaked > 0)
            fail_msg("allocation %zu: %zu blocks leaked", doomed, heap.leaked);
        if (status != VOROFIT_OK && (has_output() || !strstr(error.message, "memory")))
            fail_msg("allocation %zu: a file is left, or no cause: %s", doomed, error.message);
        if (!heap.failed_one) {
            print_message("%zu allocations\n", doomed);
            assert_true(doomed > 0);
            return;
        }
    }
}

static void fail_each_allocation(call_fn call, const void *subject) {
    fail_in_steps(call, subject, 1);
}

/* ---- Arrays ---- */

static void add_ring(test_layer *layer, const double *xy, size_t count, double scale) {
    for (size_t i = 0; i < count; i++)
        layer_add_point(layer, scale * xy[2 * i], scale * xy[2 * i + 1]);
    layer_end_ring(layer);
}

/* A hole, a reflex corner, a T-junction, an overlap and a bow tie. */
static const test_layer *untidy_layer(bool lines) {
    static test_layer layer;
    memset(&layer, 0, sizeof layer);
    layer.lines = lines;
    add_ring(&layer, (double[]){0, 0, 8, 0, 8, 8, 4, 6, 0, 8}, 5, 0.01);
    add_ring(&layer, (double[]){2, 2, 4, 2, 3, 4}, 3, 0.01);
    layer_end_feature(&layer);
    add_ring(&layer, (double[]){8, 0, 13, 2, 8, 4}, 3, 0.01);
    layer_end_feature(&layer);
    add_ring(&layer, (double[]){6, 5, 14, 9, 14, 5, 6, 9}, 4, 0.01);
    layer_end_feature(&layer);
    return &layer;
}

typedef struct fit_trial {
    fit_case job;
    vorofit_result *expected;
} fit_trial;

static vorofit_status fit_again(const void *subject, vorofit_error *error) {
    const fit_trial *trial = subject;
    vorofit_result *result;
    vorofit_status status = case_fit(&trial->job, &result, error);
    assert_true(status == VOROFIT_OK ? results_equal(result, trial->expected) : !result);
    vorofit_result_destroy(result);
    return status;
}

static void fail_in_fit(const fit_variant *variant, bool lines, int threads) {
    double size = variant->sphere ? 1e4 : 0.1;
    fit_trial trial = {.job = {.variant = variant,
                               .layer = untidy_layer(lines),
                               .tolerance = variant->wide_tolerance ? size / 100 : 0,
                               .max_distance = variant->max_distance ? size / 8 : 0,
                               .threads = threads}};
    vorofit_error error;
    if (case_fit(&trial.job, &trial.expected, &error) != VOROFIT_OK)
        fail_msg("%s", error.message);
    fail_each_allocation(fit_again, &trial);
    vorofit_result_destroy(trial.expected);
}

static void fitting_polygons(void **state) {
    fail_in_fit(*state, false, 1);
}

static void fitting_lines_on_threads(void **state) {
    (void)state;
    fail_in_fit(&fit_variants[0], true, 3);
}

/* --robust has to remove sites, close the hairline and choose between its trials. */
static void fitting_a_hairline_robustly(void **state) {
    (void)state;
    static test_layer layer;
    add_ring(&layer, (double[]){0, 0, 1e-3, 1e-8, 2e-3, 0, 1, 0, 0.5, 1}, 5, 1);
    layer_end_feature(&layer);
    add_ring(&layer, (double[]){0, 0, 0.5, -1, 1, 0}, 3, 1);
    layer_end_feature(&layer);
    fit_variant variant = {"robust", .method = "sentinel", .robust = true};
    fit_trial trial = {.job = {.variant = &variant, .layer = &layer, .threads = 1}};
    assert_int_equal(case_fit(&trial.job, &trial.expected, &(vorofit_error){0}), VOROFIT_OK);
    assert_true(vorofit_result_figure(trial.expected, "repairs.t_junction") > 0);
    fail_each_allocation(fit_again, &trial);
    vorofit_result_destroy(trial.expected);
}

/* Copies of a square, on which a small one makes a hole and a triangle crosses the rim. */
static const test_layer *heap_layer(void) {
    static test_layer layer;
    memset(&layer, 0, sizeof layer);
    for (int copy = 0; copy < 72; copy++) {
        add_ring(&layer, (double[]){0, 0, 8, 0, 8, 8, 0, 8}, 4, 1);
        layer_end_feature(&layer);
    }
    add_ring(&layer, (double[]){2, 2, 4, 2, 4, 4, 2, 4}, 4, 1);
    layer_end_feature(&layer);
    add_ring(&layer, (double[]){6, 5, 11, 3, 10, 9}, 3, 1);
    layer_end_feature(&layer);
    return &layer;
}

static vorofit_status divide_heap(const void *subject, vorofit_error *error) {
    vorofit_shapes points = {.feature_count = 2, .xy = (double[]){1, 1, 20, 20}};
    vorofit_shapes zones = layer_shapes(heap_layer());
    vorofit_thiessen *areas = NULL;
    vorofit_status status = vorofit_thiessen_create(&points, &zones, subject, &areas, error);
    assert_true(status != VOROFIT_OK || vorofit_thiessen_shapes(areas)->feature_count == 74);
    vorofit_thiessen_destroy(areas);
    return status;
}

static void dividing_a_heap(void **state) {
    (void)state;
    vorofit_options *options = vorofit_options_create();
    assert_int_equal(vorofit_options_set(options, "threads", "1", NULL), VOROFIT_OK);
    fail_in_steps(divide_heap, options, 7); /* every zone makes the same allocations */
    vorofit_options_destroy(options);
}

static void fitting_a_heap(void **state) {
    (void)state;
    fit_variant variant = {"heap", .method = "sentinel"};
    fit_trial trial = {.job = {.variant = &variant, .layer = heap_layer(), .threads = 1}};
    assert_int_equal(case_fit(&trial.job, &trial.expected, &(vorofit_error){0}), VOROFIT_OK);
    /* Noded whole, the stack and the two on it would overlap in three faces. */
    assert_true(vorofit_result_figure(trial.expected, "repairs.overlap") > 3);
    fail_each_allocation(fit_again, &trial);
    vorofit_result_destroy(trial.expected);
}

static vorofit_status fit_in_tiles(const void *subject, vorofit_error *error) {
    static tiled_fit fit;
    fit.options = subject;
    fit.layer = untidy_layer(false);
    fit.tile_edges = 12;
    fit.chunk_features = 2;
    vorofit_status status = tiled_fit_run(&fit);
    assert_true(status != VOROFIT_OK || vorofit_tiles_count(fit.tiles) > 1);
    tiled_fit_end(&fit);
    *error = fit.error;
    return status;
}

static void fitting_in_tiles(void **state) {
    (void)state;
    vorofit_options *options = vorofit_options_create();
    assert_int_equal(vorofit_options_set(options, "method", "sentinel", NULL), VOROFIT_OK);
    assert_int_equal(vorofit_options_set(options, "threads", "1", NULL), VOROFIT_OK);
    fail_each_allocation(fit_in_tiles, options);
    vorofit_options_destroy(options);
}

static vorofit_status fit_with_extras(const void *subject, vorofit_error *error) {
    static const double points[] = {0.01, 0.01, 0.06, 0.02, 0.02, 0.06,
                                    0.1,  0.02, 1,    1,    0.01, 0.01};
    static const double line[] = {-0.01, 0.03, 0.05, 0.035, 0.09, 0.01};
    vorofit_shapes shapes = layer_shapes(subject);
    vorofit_options *options = vorofit_options_create();
    vorofit_extras *extras = vorofit_extras_create();
    vorofit_result *result = NULL;
    vorofit_status status = options && extras
                                ? vorofit_options_set(options, "method", "sentinel", error)
                                : VOROFIT_ERROR_MEMORY;
    if (!options || !extras)
        *error = (vorofit_error){status, "out of memory"};
    if (status == VOROFIT_OK) {
        vorofit_extras_set_points(extras, points, NULL, 6);
        vorofit_extras_set_lines(
            extras, &(vorofit_shapes){1, (size_t[]){0, 1}, NULL, (size_t[]){0, 3}, line, NULL});
        status = vorofit_fit_with(&shapes, extras, options, &result, error);
    }
    assert_true(status == VOROFIT_OK ? vorofit_result_figure(result, "points.kept") == 4 : !result);
    vorofit_result_destroy(result);
    vorofit_extras_destroy(extras);
    vorofit_options_destroy(options);
    return status;
}

static void fitting_with_points_and_lines(void **state) {
    (void)state;
    fail_each_allocation(fit_with_extras, untidy_layer(false));
}

/* Two triangles, with a point at sea, one abroad and one that matches neither. */
static vorofit_status fit_extended(const void *subject, vorofit_error *error) {
    static const double xy[] = {0, 0, 4, 0, 0, 4, 4, 0, 4, 4, 0, 4},
                        points[] = {-0.5, 1, 1, 1, 3, 3};
    static const size_t each[] = {0, 1, 2}, rings[] = {0, 3, 6};
    static const char *const values[] = {"a", "b", "c"};
    vorofit_extras extras = {.points = {3, (const vf_vec2 *)points, NULL},
                             .match = {values, values}};
    vorofit_result *result = NULL;
    vorofit_status status = vorofit_fit_with(&(vorofit_shapes){2, each, each, rings, xy, NULL},
                                             &extras, subject, &result, error);
    assert_true(status == VOROFIT_OK ? vorofit_result_figure(result, "points.away") == 1 : !result);
    vorofit_result_destroy(result);
    return status;
}

static void extending_and_matching(void **state) {
    (void)state;
    vorofit_options *options = vorofit_options_create();
    assert_int_equal(vorofit_options_set(options, "extend", "1", NULL), VOROFIT_OK);
    assert_int_equal(vorofit_options_set(options, "tolerance", "0.3", NULL), VOROFIT_OK);
    assert_int_equal(vorofit_options_set(options, "method", "sentinel", NULL), VOROFIT_OK);
    fail_each_allocation(fit_extended, options);
    vorofit_options_destroy(options);
}

/* A square's sites, with a wide tolerance, two points and a line, for the same square with a notch.
 */
typedef struct reuse_trial {
    vorofit_options *options;
    vorofit_extras *extras;
    const double *old_xy;
    vorofit_shapes notched;
} reuse_trial;

static vorofit_status fit_with_old_sites(const void *subject, vorofit_error *error) {
    const reuse_trial *trial = subject;
    vorofit_result *result = NULL;
    vorofit_status status =
        vorofit_fit_with(&trial->notched, trial->extras, trial->options, &result, error);
    size_t count = result ? vorofit_result_count(result) : 0, kept = 0;
    for (size_t i = 0; i < count; i++) {
        int64_t old = vorofit_result_reused(result)[i];
        kept += old >= 0;
        if (old >= 0)
            assert_memory_equal(vorofit_result_xy(result) + 2 * i, trial->old_xy + 2 * old,
                                2 * sizeof(double));
    }
    assert_true(status == VOROFIT_OK ? kept > 0 && kept < count : !result);
    vorofit_result_destroy(result);
    return status;
}

static void fitting_with_old_sites(void **state) {
    (void)state;
    static test_layer square, notched;
    add_ring(&square, (double[]){0, 0, 8, 0, 8, 8, 0, 8}, 4, 1);
    add_ring(&notched, (double[]){0, 0, 8, 0, 8, 8, 4, 6, 0, 8}, 5, 1);
    layer_end_feature(&square);
    layer_end_feature(&notched);
    vorofit_shapes shapes = layer_shapes(&square);
    reuse_trial trial = {vorofit_options_create(), vorofit_extras_create(), NULL,
                         layer_shapes(&notched)};
    vorofit_result *old;
    assert_int_equal(vorofit_options_set(trial.options, "method", "sentinel", NULL), VOROFIT_OK);
    assert_int_equal(vorofit_options_set(trial.options, "tolerance", "0.1", NULL), VOROFIT_OK);
    static const double wells[] = {2, 2, 6, 2}, river[] = {1, 4, 7, 4};
    static const size_t one_line[] = {0, 1}, two_points[] = {0, 2};
    vorofit_shapes lines = {
        .feature_count = 1, .feature_offsets = one_line, .ring_offsets = two_points, .xy = river};
    vorofit_extras_set_points(trial.extras, wells, NULL, 2);
    vorofit_extras_set_lines(trial.extras, &lines);
    assert_int_equal(vorofit_fit_with(&shapes, trial.extras, trial.options, &old, NULL),
                     VOROFIT_OK);
    trial.old_xy = vorofit_result_xy(old);
    int64_t labels[128] = {0};
    assert_int_in_range(vorofit_result_count(old), 8, 128);
    for (size_t i = 0; i < vorofit_result_count(old); i++)
        labels[i] = vorofit_result_features(old)[i];
    vorofit_extras_set_old_sites(trial.extras, trial.old_xy, labels, vorofit_result_count(old));
    fail_each_allocation(fit_with_old_sites, &trial);
    vorofit_result_destroy(old);
    vorofit_extras_destroy(trial.extras);
    vorofit_options_destroy(trial.options);
}

typedef struct mesh_trial {
    vorofit_shapes zones;
    vorofit_options *options;
    vorofit_extras *extras;
} mesh_trial;

/* The ground rises along the river, which is then turned. */
static vorofit_status make_mesh(const void *subject, vorofit_error *error) {
    const mesh_trial *trial = subject;
    double heights[400];
    for (int i = 0; i < 400; i++)
        heights[i] = i;
    vorofit_raster ground = {
        .width = 400, .height = 1, .placement = {-0.1, 0.001, 0, 1, 0, -2}, .values = heights};
    vorofit_level levels[] = {{.raster = &ground}, {.number = 500, .is_depth = true}};
    vorofit_mesh *mesh;
    vorofit_status status =
        vorofit_mesh_create(&trial->zones, trial->extras, trial->options, &mesh, error);
    assert_true(status == VOROFIT_OK ? vorofit_mesh_reach_count(mesh) > 0 : !mesh);
    if (status != VOROFIT_OK)
        return status;
    status = vorofit_mesh_sample(mesh, "class", &ground, VOROFIT_MODE, NULL, error);
    if (status == VOROFIT_OK)
        status = vorofit_mesh_set_levels(mesh, levels, 2, NULL, error);
    assert_true((vorofit_mesh_reach_beds(mesh) != NULL) == (status == VOROFIT_OK));
    vorofit_mesh_destroy(mesh);
    return status;
}

static void meshing(void **state) {
    (void)state;
    static const size_t one_line[] = {0, 1}, two_points[] = {0, 2};
    static const double well[] = {0.06, 0.02, 0.02, 0.053},
                        pit[] = {0.02, 0.02, 0.05, 0.02, 0.04, 0.04},
                        line[] = {0.01, 0.05, 0.03, 0.055}, river[] = {0, 0.01, 0.1, 0.01};
    mesh_trial trial = {layer_shapes(untidy_layer(false)), vorofit_options_create(),
                        vorofit_extras_create()};
    assert_int_equal(vorofit_options_set(trial.options, "size", "0.02", NULL), VOROFIT_OK);
    vorofit_extras_set_points(trial.extras, well, NULL, 2);
    vorofit_overlay overlay = {{1, one_line, one_line, (const size_t[]){0, 3}, pit, NULL}, NULL};
    vorofit_refinement refined = {overlay.polygons, .xy = well, .point_count = 1,
                                  .sizes = (const double[]){0.015, 0.015}};
    vorofit_extras_set_overlays(trial.extras, &overlay, 1);
    vorofit_extras_set_refinements(trial.extras, &refined, 1);
    vorofit_extras_set_lines(trial.extras,
                             &(vorofit_shapes){1, one_line, NULL, two_points, line, NULL});
    vorofit_extras_set_rivers(trial.extras,
                              &(vorofit_shapes){1, one_line, NULL, two_points, river, NULL});
    fail_each_allocation(make_mesh, &trial);
    vorofit_extras_destroy(trial.extras);
    vorofit_options_destroy(trial.options);
}

static vorofit_status use_sites(const void *subject, vorofit_error *error) {
    const fit_trial *trial = subject;
    const double *xy = vorofit_result_xy(trial->expected);
    size_t count = vorofit_result_count(trial->expected);
    vorofit_shapes shapes = layer_shapes(trial->job.layer);
    vorofit_cells *cells = NULL;
    vorofit_locator *locator = NULL;
    vorofit_verdict *verdict = NULL;
    int64_t nearest[2];
    vorofit_status status = vorofit_verify(&shapes, xy, vorofit_result_features(trial->expected),
                                           count, NULL, &verdict, error);
    if (status == VOROFIT_OK)
        status = vorofit_cells_create(xy, count, NULL, NULL, &cells, error);
    vorofit_cells_destroy(cells);
    cells = NULL;
    if (status == VOROFIT_OK)
        status = vorofit_cells_create_with(xy, count, vorofit_result_features(trial->expected),
                                           NULL, 0, NULL, &cells, error);
    if (status == VOROFIT_OK)
        status = vorofit_locator_create(xy, count, NULL, &locator, error);
    if (status == VOROFIT_OK)
        status = vorofit_locate(locator, xy, 2, NULL, nearest, error);
    vorofit_locator_destroy(locator);
    vorofit_cells_destroy(cells);
    vorofit_verdict_destroy(verdict);
    return status;
}

static void verifying_and_locating(void **state) {
    (void)state;
    fit_trial trial = {.job = {.variant = &fit_variants[0], .layer = untidy_layer(false)}};
    vorofit_error error;
    assert_int_equal(case_fit(&trial.job, &trial.expected, &error), VOROFIT_OK);
    fail_each_allocation(use_sites, &trial);
    vorofit_result_destroy(trial.expected);
}

/* ---- Files ---- */

typedef struct file_job {
    const char *name;
    unsigned job; /* VOROFIT_FOR_... */
    const char *destination;
    const char *options[9]; /* names and values */
} file_job;

#define SOURCE "source.csv"
#define SITES "sites.fgb"

static const file_job file_jobs[] = {
    {"convert to CSV",
     VOROFIT_FOR_CONVERT,
     OUT "a.csv",
     {"report", OUT "a.json", "select", "name"}},
    {"convert to a shapefile", VOROFIT_FOR_CONVERT, OUT "a.shp", {"clipsrc", "0 0 0.1 0.1"}},
    {"convert to a GeoPackage", VOROFIT_FOR_CONVERT, OUT "a.gpkg", {"threads", "2"}},
    {"convert with a plot", VOROFIT_FOR_CONVERT, OUT "a.fgb", {"plot", OUT "a.html"}},
    {"convert for a geocoder",
     VOROFIT_FOR_CONVERT,
     OUT "a.txt",
     {"schema", "geonames", "map", "cc=name", "tolerance", "100"}},
    {"verify", VOROFIT_FOR_VERIFY, NULL, {NULL}},
    {"cells", VOROFIT_FOR_CELLS, OUT "a.fgb", {"dissolve", "yes"}},
    {"locate", VOROFIT_FOR_LOCATE, OUT "a.csv", {NULL}},
    {"plot", VOROFIT_FOR_PLOT, OUT "a.svg", {NULL}},
    {"mesh",
     VOROFIT_FOR_MESH,
     OUT "a.csv",
     {"size", "0.06", "disv", OUT "a.disv", "plot", OUT "a.svg"}},
    {"mesh with grids",
     VOROFIT_FOR_MESH,
     OUT "a.fgb",
     {"size", "0.06", "grid", OUT "a.nc", "grid", OUT "a.vtu"}},
    {"thiessen of points", VOROFIT_FOR_THIESSEN, OUT "a.csv", {"limit", "5", "plot", OUT "a.html"}},
    {"thiessen of polygons", VOROFIT_FOR_THIESSEN, OUT "a.csv", {"inside", "yes", "limit", "2"}},
    {"generate", VOROFIT_FOR_GENERATE, OUT "a.csv", {"points", "6"}},
    {"generate a diagram", VOROFIT_FOR_GENERATE, OUT "a.csv", {"points", "6", "kind", "voronoi"}},
};

static vorofit_status dispatch(const file_job *work, const vorofit_options *options,
                               vorofit_error *error) {
    switch (work->job) {
    case VOROFIT_FOR_VERIFY:
        return vorofit_verify_layer(SITES, SOURCE, NULL, options, NULL, error);
    case VOROFIT_FOR_CELLS:
        return vorofit_cells_layer(work->destination, SITES, options, NULL, error);
    case VOROFIT_FOR_LOCATE:
        return vorofit_locate_layer(work->destination, SITES, SITES, options, NULL, error);
    case VOROFIT_FOR_PLOT:
        return vorofit_plot(work->destination, SITES, SOURCE, NULL, options, error);
    case VOROFIT_FOR_MESH:
        return vorofit_mesh_layer(work->destination, SOURCE, NULL, options, NULL, error);
    case VOROFIT_FOR_THIESSEN:
        return vorofit_thiessen_layer(work->destination,
                                      strstr(work->name, "points") ? SITES : SOURCE, SOURCE,
                                      options, NULL, error);
    case VOROFIT_FOR_GENERATE:
        return vorofit_generate(work->destination, options, NULL, error);
    default:
        return vorofit_convert(work->destination, SOURCE, NULL, options, NULL, error);
    }
}

static vorofit_status run_file_job(const void *subject, vorofit_error *error) {
    const file_job *work = subject;
    vorofit_options *options = vorofit_options_create();
    *error = (vorofit_error){VOROFIT_ERROR_MEMORY, "out of memory"};
    vorofit_status status =
        options ? vorofit_options_set(options, "method", "sentinel", error) : error->status;
    for (const char *const *pair = work->options; status == VOROFIT_OK && *pair; pair += 2)
        status = vorofit_options_set(options, pair[0], pair[1], error);
    if (status == VOROFIT_OK)
        status = dispatch(work, options, error);
    vorofit_options_destroy(options);
    return status;
}

static void working_on_files(void **state) {
    fail_each_allocation(run_file_job, *state);
}

static int enter_folder(void **state) {
    (void)state;
    FILE *file = mkdtemp(folder) && chdir(folder) == 0 ? fopen(SOURCE, "w") : NULL;
    if (!file)
        return -1;
    fputs("name;WKT\nw\xC3\xA9st;POLYGON ((0 0,0.1 0,0 0.1,0 0))\n"
          "east;POLYGON ((0.1 0,0.12 0.1,0 0.1,0.1 0))\n",
          file);
    fclose(file);
    return vorofit_convert(SITES, SOURCE, NULL, NULL, NULL, NULL) == VOROFIT_OK ? 0 : -1;
}

static int leave_folder(void **state) {
    (void)state;
    return chdir("..") == 0 ? VSIRmdirRecursive(folder) : -1;
}

int main(void) {
#ifdef __SANITIZE_THREAD__
    cmocka_set_test_filter("*threads"); /* the others run on one thread, and would take minutes */
#endif
    struct CMUnitTest tests[64] = {cmocka_unit_test(fitting_lines_on_threads),
                                   cmocka_unit_test(fitting_with_points_and_lines),
                                   cmocka_unit_test(extending_and_matching),
                                   cmocka_unit_test(fitting_with_old_sites),
                                   cmocka_unit_test(fitting_a_hairline_robustly),
                                   cmocka_unit_test(fitting_a_heap),
                                   cmocka_unit_test(dividing_a_heap),
                                   cmocka_unit_test(verifying_and_locating),
                                   cmocka_unit_test(fitting_in_tiles),
                                   cmocka_unit_test(meshing)};
    size_t count = 10;
    for (const fit_variant *variant = fit_variants; variant->name; variant++) {
        /* The best effort makes the allocations of the normal one, in ten times as many passes. */
        if (strcmp(variant->name, "best") == 0)
            continue;
        tests[count++] = (struct CMUnitTest){
            .name = variant->name, .test_func = fitting_polygons, .initial_state = (void *)variant};
    }
    for (const file_job *work = file_jobs; work < file_jobs + sizeof file_jobs / sizeof *file_jobs;
         work++)
        tests[count++] = (struct CMUnitTest){
            .name = work->name, .test_func = working_on_files, .initial_state = (void *)work};
    return _cmocka_run_group_tests("allocations", tests, count, enter_folder, leave_folder);
}
