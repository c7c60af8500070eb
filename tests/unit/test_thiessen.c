/* Thiessen areas through the public calls on arrays. */
#include <math.h>

#include "support/testing.h"
#include "vorofit/thiessen.h"

static const double square[] = {0, 0, 4, 0, 4, 4, 0, 4};
static const size_t one[] = {0, 1}, four[] = {0, 4};
static const vorofit_shapes zone = {1, one, one, four, square, NULL};

static void bare_points_share_a_zone(void **state) {
    (void)state;
    const double xy[] = {3, 2, NAN, 0, -1, 2};
    vorofit_thiessen *areas;
    assert_int_equal(
        vorofit_thiessen_create(&(vorofit_shapes){3, .xy = xy}, &zone, NULL, &areas, NULL),
        VOROFIT_OK);
    assert_int_equal(vorofit_thiessen_shapes(areas)->feature_count, 2);
    assert_memory_equal(vorofit_thiessen_features(areas), ((int32_t[]){0, 2}), 2 * sizeof(int32_t));
    assert_int_equal(vorofit_thiessen_zones(areas)[1], 0);
    assert_true(fabs(vorofit_thiessen_sizes(areas)[0] - 12) < 1e-9);
    assert_true(fabs(vorofit_thiessen_shares(areas)[1] - 0.25) < 1e-9);
    assert_true(vorofit_result_figure(vorofit_thiessen_result(areas), "repairs.not_finite") == 1);
    vorofit_thiessen_destroy(areas);
}

static void misuse_is_refused(void **state) {
    (void)state;
    const vorofit_shapes no_points = {0}, no_xy = {.feature_count = 2};
    const vorofit_shapes line = {1, one, NULL, four, square, NULL};
    vorofit_thiessen *areas;
    assert_int_equal(vorofit_thiessen_create(NULL, &zone, NULL, &areas, NULL),
                     VOROFIT_ERROR_ARGUMENT);
    assert_int_equal(vorofit_thiessen_create(&zone, NULL, NULL, NULL, NULL),
                     VOROFIT_ERROR_ARGUMENT);
    assert_int_equal(vorofit_thiessen_create(&no_xy, NULL, NULL, &areas, NULL),
                     VOROFIT_ERROR_ARGUMENT);
    assert_int_equal(vorofit_thiessen_create(&no_points, NULL, NULL, &areas, NULL),
                     VOROFIT_ERROR_INPUT);
    assert_int_equal(vorofit_thiessen_create(&zone, &line, NULL, &areas, NULL),
                     VOROFIT_ERROR_INPUT);
    assert_null(areas);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(bare_points_share_a_zone),
                                       cmocka_unit_test(misuse_is_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
