#include "support/testing.h"

#include <string.h>

#include "core/diagram/diagram.h"
#include "support/site_patterns.h"
#include "vorofit/sites.h"

static const size_t one[] = {0, 1}, four[] = {0, 4};
static const double corners[] = {0, 0, 0, 2, 2, 2, 2, 0};
static const vorofit_shapes square = {1, one, one, four, corners, NULL};
static const double mirrors[] = {1, 1, -1, 1, 3.5, 1, 1, 3, 1, -1};
static const int32_t features[] = {0, -1, -1, -1, -1};

static vorofit_options *options_with(const char *name, const char *value) {
    vorofit_options *options = vorofit_options_create();
    assert_int_equal(vorofit_options_set(options, name, value, NULL), VOROFIT_OK);
    return options;
}

static void a_verdict_comes_whether_or_not_the_promise_holds(void **state) {
    (void)state;
    vorofit_verdict *verdict;
    vorofit_error error;
    assert_int_equal(vorofit_verify(&square, mirrors, features, 5, NULL, &verdict, &error),
                     VOROFIT_ERROR_UNVERIFIED);
    assert_non_null(strstr(error.message, "0.25 outside"));
    assert_true(vorofit_verdict_figure(verdict, "holds") == 0);
    assert_true(vorofit_verdict_figure(verdict, "x") == 2.25);
    assert_true(vorofit_verdict_figure(verdict, "edges") == 4);
    assert_true(isnan(vorofit_verdict_figure(verdict, "colour")));
    vorofit_verdict_destroy(verdict);
    vorofit_options *options = options_with("tolerance", "0.3");
    assert_int_equal(vorofit_verify(&square, mirrors, features, 5, options, NULL, NULL),
                     VOROFIT_OK);
    assert_int_equal(vorofit_verify(&square, mirrors, NULL, 5, options, &verdict, NULL),
                     VOROFIT_ERROR_ARGUMENT);
    assert_null(verdict);
    vorofit_options_destroy(options);
}

static void cells_can_be_verified_against_their_own_sites(void **state) {
    (void)state;
    site_pattern p;
    int32_t own[PATTERN_SITES];
    for (int32_t i = 0; i < PATTERN_SITES; i++)
        own[i] = i;
    for (int i = 0; make_site_pattern(i, &p); i++) {
        if (p.count > 300)
            continue;
        bool sphere = p.metric == VF_METRIC_SPHERE;
        vorofit_options *options = options_with("metric", sphere ? "sphere" : "plane");
        vorofit_options_set(options, sphere ? "tolerance" : "outside", sphere ? "20000" : "drop",
                            NULL);
        vorofit_cells *cells;
        vorofit_error error;
        if (vorofit_cells_create(&p.xy[0].x, p.count, NULL, options, &cells, &error) ||
            vorofit_verify(vorofit_cells_shapes(cells), &p.xy[0].x, own, p.count, options, NULL,
                           &error))
            fail_msg("%s: %s", p.name, error.message);
        vorofit_cells_destroy(cells);
        vorofit_options_destroy(options);
    }
}

static void cells_need_an_extent_with_an_area(void **state) {
    (void)state;
    vorofit_cells *cells;
    assert_int_equal(vorofit_cells_create(mirrors, 5, (double[]){0, 0, 0, 1}, NULL, &cells, NULL),
                     VOROFIT_ERROR_ARGUMENT);
    assert_int_equal(vorofit_cells_create(mirrors, 0, NULL, NULL, &cells, NULL),
                     VOROFIT_ERROR_INPUT);
    assert_null(cells);
}

static void cells_are_merged_and_clipped(void **state) {
    (void)state;
    struct __attribute__((packed)) {
        uint8_t is_little_endian;
        uint32_t type, rings, points;
        double xy[8];
    } triangle = {__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, 3, 1, 4, {0, 0, 4, 0, 0, 4, 0, 0}};
    const double row[] = {0.5, 0.5, 1.5, 0.5, 2.5, 0.5};
    const int32_t groups[] = {-1, 7, 7};
    vorofit_cells *cells;
    assert_int_equal(
        vorofit_cells_create_with(row, 3, groups, &triangle, sizeof triangle, NULL, &cells, NULL),
        VOROFIT_OK);
    const vorofit_shapes *shapes = vorofit_cells_shapes(cells);
    assert_memory_equal(shapes->feature_offsets, ((size_t[]){0, 0, 1, 1}), 4 * sizeof(size_t));
    double area = 0;
    for (const double *p = shapes->xy; p + 2 < shapes->xy + 2 * shapes->ring_offsets[1]; p += 2)
        area += (p[0] * p[3] - p[1] * p[2]) / 2;
    assert_true(fabs(area - 4.5) < 1e-12);
    vorofit_cells_destroy(cells);
    assert_int_equal(vorofit_cells_create_with(row, 3, NULL, &triangle, 20, NULL, &cells, NULL),
                     VOROFIT_ERROR_ARGUMENT);
    assert_null(cells);
}

static void lengths_take_the_unit_that_the_caller_gives(void **state) {
    (void)state;
    vorofit_options *options = options_with("tolerance", "1cm");
    vorofit_result *result;
    assert_int_equal(vorofit_fit(&square, options, &result, NULL), VOROFIT_ERROR_INPUT);
    vorofit_options_set_unit(options, "cubit", 0.5);
    assert_int_equal(vorofit_fit(&square, options, &result, NULL), VOROFIT_OK);
    assert_true(vorofit_result_tolerance(result) == 0.02);
    assert_string_equal(vorofit_result_label(result, "units"), "cubit");
    vorofit_result_destroy(result);
    vorofit_options_destroy(options);
}

static void assert_located(const site_pattern *p, const vorofit_locator *locator, size_t count) {
    vf_vec2 points[60];
    int64_t nearest[60];
    vf_random random = {count};
    for (size_t i = 0; i < count; i++)
        points[i] = place_about(p, &random);
    points[1].y = NAN;
    assert_int_equal(vorofit_locate(locator, &points[0].x, count, NULL, nearest, NULL), VOROFIT_OK);
    assert_int_equal(nearest[1], -1);
    for (size_t i = 0; i < count; i += i ? 1 : 2) {
        vf_vec3 place = vf_to_space(p->metric, points[i]);
        double found = vf_length3(vf_sub3(place, vf_to_space(p->metric, p->xy[nearest[i]])));
        for (size_t s = 0; s < p->count; s++)
            assert_true(vf_length3(vf_sub3(place, vf_to_space(p->metric, p->xy[s]))) >
                        found - 1e-12);
    }
}

static void locate_agrees_with_brute_force(void **state) {
    (void)state;
    site_pattern p;
    for (int i = 0; make_site_pattern(i, &p); i++) {
        vorofit_options *options =
            options_with("metric", p.metric == VF_METRIC_SPHERE ? "sphere" : "plane");
        vorofit_locator *locator;
        assert_int_equal(vorofit_locator_create(&p.xy[0].x, p.count, options, &locator, NULL),
                         VOROFIT_OK);
        vorofit_options_destroy(options);
        assert_located(&p, locator, 5);
        assert_located(&p, locator, 60);
        vorofit_locator_destroy(locator);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_verdict_comes_whether_or_not_the_promise_holds),
        cmocka_unit_test(cells_can_be_verified_against_their_own_sites),
        cmocka_unit_test(cells_need_an_extent_with_an_area),
        cmocka_unit_test(cells_are_merged_and_clipped),
        cmocka_unit_test(lengths_take_the_unit_that_the_caller_gives),
        cmocka_unit_test(locate_agrees_with_brute_force),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
