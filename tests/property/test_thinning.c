/* Thinning, on layers whose borders wander enough to give it work. The linker's --wrap puts this
 * file between the pipeline and vf_thin, where it counts the sites and may spoil them. */
#include <math.h>
#include <string.h>

#include "core/base/random.h"
#include "core/refine/thin/thin.h"
#include "property/extras_case.h"
#include "property/variants.h"
#include "support/testing.h"

enum {
    STEPS = 12 /* edges in each side of a block */
};

static struct {
    bool is_spoiling, is_running;
    int calls;
    size_t before, after;
} thinning;

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names. */
typedef bool thinner(vf_run *run, const vf_problem *problem, const vf_source *source,
                     const vf_areas *areas, vf_fit *fit);
thinner __real_vf_thin, __wrap_vf_thin;

bool __wrap_vf_thin(vf_run *run, const vf_problem *problem, const vf_source *source,
                    const vf_areas *areas, vf_fit *fit) {
    thinning.calls++;
    thinning.before = fit->sites.count;
    thinning.is_running = true;
    run->last_report = 0; /* so that progress is due */
    bool ok = __real_vf_thin(run, problem, source, areas, fit);
    thinning.is_running = false;
    thinning.after = fit->sites.count;
    if (thinning.is_spoiling)
        fit->sites.count /= 2;
    return ok;
}
/* NOLINTEND(bugprone-reserved-identifier) */

/* A point of a fine grid, which every block that has it moves in the same way. */
static void add_wandering(test_layer *layer, int column, int row, uint64_t seed) {
    vf_random random = {seed << 32 | (uint64_t)column << 16 | (uint64_t)row};
    double x = column + 0.4 * vf_random_unit(&random) + 1.5 * sin(0.5 * row + (double)seed);
    double y = row + 0.4 * vf_random_unit(&random) + 1.2 * sin(0.6 * column);
    layer_add_point(layer, 170 + x / 100, 60 + y / 100);
}

/* Blocks, with a lake in place of the second. As lines, two sides of each. */
static const test_layer *wandering_blocks(int across, bool lines, uint64_t seed) {
    static const int way[4][2] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};
    static test_layer layer;
    memset(&layer, 0, sizeof layer);
    layer.lines = lines;
    for (int block = 0; block < across * across; block += block == across ? 2 : 1) {
        int column = block % across * STEPS, row = block / across * STEPS;
        for (int i = 0; i < (lines ? 2 * STEPS + 1 : 4 * STEPS); i++) {
            add_wandering(&layer, column, row, seed);
            column += way[i / STEPS][0];
            row += way[i / STEPS][1];
        }
        layer_end_feature(&layer);
    }
    return &layer;
}

static fit_case case_of(const fit_variant *variant, const test_layer *layer, double steps) {
    double tolerance = steps / 100 * (variant->sphere ? METRES_PER_DEGREE / 2 : 1);
    return (fit_case){variant, layer, .tolerance = tolerance, .threads = 1};
}

/* Checks the result by brute force, and the number of attempts. */
static vorofit_result *fit(fit_case job, int retries_expected) {
    int retries = 0;
    job.retries = &retries;
    thinning.calls = 0;
    vorofit_result *result;
    vorofit_error error;
    if (case_fit(&job, &result, &error) != VOROFIT_OK || !case_holds(&job, result, &error))
        fail_msg("%s: %s", job.variant->name, error.message);
    assert_int_equal(retries, retries_expected);
    return result;
}

static void it_saves_sites_and_keeps_the_promise(void **state) {
    (void)state;
    static const fit_variant variants[] = {
        {.name = "plane"},
        {"sphere", .sphere = true},
        {"drop", .drop_outside = true},
        {"drop on the sphere", .sphere = true, .drop_outside = true},
        {"robust", .robust = true},
    };
    for (uint64_t i = 0; i < 7; i++) {
        bool lines = i >= 5;
        vorofit_result_destroy(
            fit(case_of(&variants[i % 5], wandering_blocks(3, lines, i), 0.5), 0));
        assert_true(thinning.calls > 0);
        assert_true((double)thinning.after < 0.9 * (double)thinning.before);
    }
}

static void it_leaves_room_for_fill(void **state) {
    (void)state;
    for (int i = 0; i < 4; i++) {
        fit_variant variant = {"max_distance", .max_distance = true, .sphere = i % 2};
        fit_case job = case_of(&variant, wandering_blocks(2, false, (uint64_t)i), 0.5);
        job.max_distance = job.tolerance * (i < 2 ? 16 : 40);
        vorofit_result_destroy(fit(job, 0));
        assert_true((double)thinning.after < (i < 2 ? 0.98 : 0.9) * (double)thinning.before);
    }
}

/* A close pair of points makes sharp corners. */
static void it_keeps_points_and_their_areas(void **state) {
    (void)state;
    for (int i = 0; i < 4; i++) {
        static extras_case c;
        c = (extras_case){.layer = *wandering_blocks(2, false, (uint64_t)i),
                          .sphere = i % 2,
                          .inside_only = i == 2,
                          .thinned = true,
                          .without_lines = true};
        c.tolerance = 0.005 * (c.sphere ? METRES_PER_DEGREE / 2 : 1);
        c.max_distance = i == 3 ? 40 * c.tolerance : 0;
        vf_random random = {(uint64_t)i};
        for (int k = 0; k < KEPT_POINTS; k++) {
            double x = vf_random_unit(&random), y = vf_random_unit(&random);
            c.points[k] = (vf_vec2){170 + 0.24 * x, 60 + 0.24 * y};
        }
        c.points[0] = vf_add(c.points[1], (vf_vec2){1e-4, 1e-4});
        vorofit_error error;
        assert_int_equal(extras_case_fit(&c, NULL, &error), VOROFIT_OK);
        oracle judge = extras_case_oracle(&c);
        if (!oracle_accepts(&judge))
            fail_msg("case %d: %s", i, judge.fault);
        assert_true((double)vorofit_result_count(c.result) < 0.85 * (double)thinning.before);
        const vf_vec2 *sites = (const vf_vec2 *)vorofit_result_xy(c.result);
        size_t kept = 0;
        for (size_t k = 0; k < vorofit_result_count(c.result); k++) {
            int32_t point = vorofit_result_points(c.result)[k];
            kept += point >= 0 && vf_same_point(sites[k], c.points[point]);
        }
        assert_true(kept > 10 && (double)kept == vorofit_result_figure(c.result, "points.kept"));
        vorofit_result_destroy(c.result);
    }
}

static void some_fits_are_left_alone(void **state) {
    (void)state;
    static const fit_variant variants[] = {
        {"fast", .effort = "fast"},
        {"sentinel", .method = "sentinel"},
        {"convexify", .convexify = true},
        {"max_distance with drop", .max_distance = true, .drop_outside = true},
        {"default on the plane", .wide_tolerance = false},
        {"default on the sphere", .sphere = true},
    };
    for (size_t i = 0; i < sizeof variants / sizeof *variants; i++) {
        fit_case job = case_of(&variants[i], wandering_blocks(1, false, i), i < 4 ? 0.5 : 0);
        job.max_distance = variants[i].max_distance ? 0.05 : 0;
        vorofit_result_destroy(fit(job, 0));
        assert_int_equal(thinning.calls, 0);
    }
}

static void a_spoiled_thinning_is_followed_by_a_fit_without(void **state) {
    (void)state;
    thinning.is_spoiling = true;
    fit_case job = case_of(&(fit_variant){.name = "plane"}, wandering_blocks(2, false, 1), 0.5);
    vorofit_result_destroy(fit(job, 2));
    thinning.is_spoiling = false;
    assert_int_equal(thinning.calls, 2);
}

static int cancel_in_thinning(const char *stage, double done, void *user) {
    (void)user;
    if (!thinning.is_running)
        return 1;
    assert_string_equal(stage, "fit");
    assert_true(done >= 0.5 && done < 1);
    return 0;
}

static void it_has_a_part_of_the_bar_and_can_be_cancelled(void **state) {
    (void)state;
    vorofit_shapes shapes = layer_shapes(wandering_blocks(2, false, 1));
    vorofit_options *options = vorofit_options_create();
    assert_int_equal(vorofit_options_set(options, "tolerance", "0.005", NULL), VOROFIT_OK);
    vorofit_options_set_progress(options, cancel_in_thinning, NULL);
    vorofit_result *result;
    assert_int_equal(vorofit_fit(&shapes, options, &result, NULL), VOROFIT_ERROR_CANCELLED);
    assert_int_equal(thinning.after, thinning.before);
    vorofit_options_destroy(options);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_saves_sites_and_keeps_the_promise),
        cmocka_unit_test(it_leaves_room_for_fill),
        cmocka_unit_test(it_keeps_points_and_their_areas),
        cmocka_unit_test(some_fits_are_left_alone),
        cmocka_unit_test(a_spoiled_thinning_is_followed_by_a_fit_without),
        cmocka_unit_test(it_has_a_part_of_the_bar_and_can_be_cancelled),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
