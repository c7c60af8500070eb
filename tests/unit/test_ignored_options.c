/* Calls on arrays name the options that they ignore, and no others. */
#include "support/testing.h"

#include <stdio.h>

#include "vorofit/extras.h"

#define NOTICE_SIZE 512

static void keep(const char *message, void *user) {
    (void)snprintf(user, NOTICE_SIZE, "%s", message);
}

static void set(vorofit_options *options, const char *name, const char *value) {
    assert_int_equal(vorofit_options_set(options, name, value, NULL), VOROFIT_OK);
}

static void each_call_names_what_it_ignores(void **state) {
    (void)state;
    const double xy[] = {0, 0, 1, 0, 0, 1, 0, 0};
    const size_t one[] = {0, 1}, corners[] = {0, 4};
    vorofit_shapes shapes = {1, one, one, corners, xy, NULL};
    char notice[NOTICE_SIZE] = "";
    vorofit_options *options = vorofit_options_create();
    vorofit_options_set_notice(options, keep, notice);
    set(options, "effort", "fast");
    set(options, "overwrite", "no");
    vorofit_result *result;
    assert_int_equal(vorofit_fit(&shapes, options, &result, NULL), VOROFIT_OK);
    assert_string_equal(notice, "");
    vorofit_result_destroy(result);

    set(options, "where", "a = 1");
    set(options, "report", "fit.json");
#define IGNORED " works on arrays, so it ignores these options: where, report"
    assert_int_equal(vorofit_fit(&shapes, options, &result, NULL), VOROFIT_OK);
    assert_string_equal(notice, "vorofit_fit" IGNORED);
    const double *sites = vorofit_result_xy(result);
    size_t count = vorofit_result_count(result);
    vorofit_verify(&shapes, sites, vorofit_result_features(result), count, options, NULL, NULL);
    assert_string_equal(notice, "vorofit_verify" IGNORED);
    vorofit_cells *cells;
    assert_int_equal(vorofit_cells_create(sites, count, NULL, options, &cells, NULL), VOROFIT_OK);
    assert_string_equal(notice, "vorofit_cells_create" IGNORED);
    vorofit_cells_destroy(cells);
    assert_int_equal(vorofit_cells_create_with(sites, count, NULL, NULL, 0, options, &cells, NULL),
                     VOROFIT_OK);
    assert_string_equal(notice, "vorofit_cells_create_with" IGNORED);
    vorofit_verify_with(&shapes, NULL, sites, vorofit_result_features(result), NULL, count, options,
                        NULL, NULL);
    assert_string_equal(notice, "vorofit_verify" IGNORED);
    vorofit_result *again;
    assert_int_equal(vorofit_fit_with(&shapes, NULL, options, &again, NULL), VOROFIT_OK);
    assert_string_equal(notice, "vorofit_fit" IGNORED);
    vorofit_result_destroy(again);
    vorofit_locator *locator;
    assert_int_equal(vorofit_locator_create(sites, count, options, &locator, NULL), VOROFIT_OK);
    assert_string_equal(notice, "vorofit_locator_create" IGNORED);
    vorofit_locator_destroy(locator);
    vorofit_cells_destroy(cells);
    vorofit_result_destroy(result);
    vorofit_options_destroy(options);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_call_names_what_it_ignores)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
