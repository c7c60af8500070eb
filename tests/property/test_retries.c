/* The pipeline's safety net: each further attempt that it makes when the verifier objects. The
 * linker's --wrap puts this file between the pipeline and the solvers, where it spoils their fits.
 */
#include <cpl_string.h>
#include <ogr_api.h>
#include <string.h>

#include "core/model/fit.h"
#include "core/model/problem.h"
#include "property/families.h"
#include "property/variants.h"
#include "support/testing.h"
#include "vorofit/gdal.h"

enum {
    MOST_ATTEMPTS = 8,
    STAR_POINTS = 120
};

static struct {
    int to_spoil, count;
    bool spoils_one_site;
    size_t given[MOST_ATTEMPTS];
    double caution[MOST_ATTEMPTS];
    vf_method method[MOST_ATTEMPTS];
} attempts;

static bool note_and_spoil(const vf_problem *problem, vf_fit *fit) {
    assert_int_in_range(attempts.count, 0, MOST_ATTEMPTS - 1);
    attempts.caution[attempts.count] = problem->attempt.caution;
    attempts.method[attempts.count] = problem->settings->method;
    attempts.given[attempts.count] = problem->given.count;
    if (attempts.count++ < attempts.to_spoil)
        for (size_t i = 0; i < (attempts.spoils_one_site ? 1 : fit->sites.count); i++)
            fit->sites.xy[i].x += 0.01;
    return true;
}

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names. */
typedef bool solver(vf_run *run, const vf_problem *problem, vf_fit *fit);
solver __real_vf_solve, __wrap_vf_solve, __real_vf_solve_as_paper, __wrap_vf_solve_as_paper;

bool __wrap_vf_solve(vf_run *run, const vf_problem *problem, vf_fit *fit) {
    return __real_vf_solve(run, problem, fit) && note_and_spoil(problem, fit);
}

bool __wrap_vf_solve_as_paper(vf_run *run, const vf_problem *problem, vf_fit *fit) {
    return __real_vf_solve_as_paper(run, problem, fit) && note_and_spoil(problem, fit);
}
/* NOLINTEND(bugprone-reserved-identifier) */

/* Fits two triangles, and checks that a result that comes back keeps the promise. */
static vorofit_status fit_spoiled(const char *method, int to_spoil, int *notices) {
    static test_layer layer;
    memset(&layer, 0, sizeof layer);
    for (int i = 0; i < 2; i++) {
        layer_add_point(&layer, 1, 0);
        layer_add_point(&layer, 2, 3);
        layer_add_point(&layer, 5 * i - 1, 2 - i);
        layer_end_feature(&layer);
    }
    memset(&attempts, 0, sizeof attempts);
    attempts.to_spoil = to_spoil;
    *notices = 0;
    fit_case job = {&(fit_variant){method, .method = method}, &layer, .threads = 1,
                    .retries = notices};
    vorofit_result *result;
    vorofit_error error;
    vorofit_status status = case_fit(&job, &result, &error);
    assert_int_equal(result != NULL, status == VOROFIT_OK);
    assert_true(!result || case_holds(&job, result, &error));
    vorofit_result_destroy(result);
    return status;
}

static void each_retry_is_more_cautious_and_gives_notice(void **state) {
    (void)state;
    static const double caution[] = {0, 0.6, 1, 1};
    for (int spoiled = 0; spoiled < 4; spoiled++) {
        int notices;
        assert_int_equal(fit_spoiled("compact", spoiled, &notices), VOROFIT_OK);
        assert_int_equal(attempts.count, spoiled + 1);
        assert_int_equal(notices, spoiled);
        assert_true(attempts.caution[spoiled] == caution[spoiled]);
        assert_int_equal(attempts.method[spoiled],
                         spoiled < 3 ? VF_METHOD_COMPACT : VF_METHOD_SENTINEL);
    }
}

static void the_run_fails_when_the_last_attempt_does(void **state) {
    (void)state;
    static const struct {
        const char *method;
        int attempts;
    } ladders[] = {{"compact", 4}, {"sentinel", 3}, {"sequential", 1}};
    for (size_t i = 0; i < sizeof ladders / sizeof *ladders; i++) {
        int notices;
        assert_int_equal(fit_spoiled(ladders[i].method, MOST_ATTEMPTS, &notices),
                         VOROFIT_ERROR_UNVERIFIED);
        assert_int_equal(attempts.count, ladders[i].attempts);
        assert_int_equal(notices, ladders[i].attempts - 1);
    }
}

static size_t count_shared(const vorofit_result *a, const vorofit_result *b) {
    const vf_vec2 *one = (const vf_vec2 *)vorofit_result_xy(a),
                  *other = (const vf_vec2 *)vorofit_result_xy(b);
    size_t shared = 0;
    for (size_t i = 0; i < vorofit_result_count(a); i++)
        for (size_t k = 0; k < vorofit_result_count(b); k++)
            shared += vf_same_point(one[i], other[k]);
    return shared;
}

static void one_bad_site_is_mended_where_it_is(void **state) {
    (void)state;
    static test_layer layer;
    vf_random random = {1};
    for (int i = 0; i < STAR_POINTS; i++) {
        double angle = 2 * VF_PI * i / STAR_POINTS, radius = random_between(&random, 9.5, 10);
        layer_add_point(&layer, radius * cos(angle), radius * sin(angle));
    }
    layer_end_feature(&layer);
    vorofit_result *result[2];
    for (int spoiled = 0; spoiled < 2; spoiled++) {
        memset(&attempts, 0, sizeof attempts);
        attempts.to_spoil = spoiled;
        attempts.spoils_one_site = true;
        int notices = 0;
        fit_case job = {&(fit_variant){"fast", .effort = "fast"}, &layer, .threads = 1,
                        .retries = &notices};
        vorofit_error error;
        assert_int_equal(case_fit(&job, &result[spoiled], &error), VOROFIT_OK);
        assert_true(case_holds(&job, result[spoiled], &error));
        assert_int_equal(notices, spoiled);
        assert_int_equal(attempts.count, 1 + spoiled);
    }
    size_t most = vorofit_result_count(result[0]) * 3 / 4;
    assert_true(attempts.given[1] > most);
    assert_true(count_shared(result[0], result[1]) > most);
    vorofit_result_destroy(result[0]);
    vorofit_result_destroy(result[1]);
}

/* ---- With a second thread, the first sites are written while they are verified ---- */

#define FOLDER "/vsimem/retries"
#define SOURCE "/vsimem/retries.geojson"

static void keep_notice(const char *message, void *lines) {
    *(char ***)lines = CSLAddString(*(char ***)lines, message);
}

/* The layers' terms and points, and the names of all files. */
static char **add_contents(char **lines, const char *path) {
    GDALDatasetH dataset = GDALOpenEx(path, GDAL_OF_VECTOR, NULL, NULL, NULL);
    for (int i = 0; dataset && i < GDALDatasetGetLayerCount(dataset); i++) {
        OGRLayerH layer = GDALDatasetGetLayer(dataset, i);
        lines = CSLInsertStrings(lines, -1, GDALGetMetadata(layer, NULL));
        for (OGRFeatureH row; (row = OGR_L_GetNextFeature(layer)); OGR_F_Destroy(row))
            lines = CSLAppendPrintf(lines, "%a", OGR_G_GetX(OGR_F_GetGeometryRef(row), 0));
    }
    if (dataset) {
        lines = CSLInsertStrings(lines, -1, GDALGetMetadata(dataset, NULL));
        GDALClose(dataset);
    }
    char **files = VSIReadDirRecursive(FOLDER);
    lines = CSLInsertStrings(lines, -1, files);
    CSLDestroy(files);
    return lines;
}

/* Converts into a new dataset, and then over it. Returns all that a user then sees. */
static char **convert_spoiled(const char *path, const char *threads, int to_spoil) {
    char **lines = NULL;
    vorofit_options *options = vorofit_options_create();
    vorofit_options_set_notice(options, keep_notice, &lines);
    assert_int_equal(vorofit_options_set(options, "threads", threads, NULL), VOROFIT_OK);
    assert_int_equal(vorofit_options_set(options, "mo", "AUTHOR=me", NULL), VOROFIT_OK);
    assert_int_equal(vorofit_options_set(options, "overwrite", "yes", NULL), VOROFIT_OK);
    VSIMkdir(FOLDER, 0777);
    const int spoiled[] = {to_spoil > 0, to_spoil};
    for (int i = 0; i < 2; i++) {
        memset(&attempts, 0, sizeof attempts);
        attempts.to_spoil = spoiled[i];
        assert_int_equal(vorofit_convert(path, SOURCE, NULL, options, NULL, NULL),
                         spoiled[i] < MOST_ATTEMPTS ? VOROFIT_OK : VOROFIT_ERROR_UNVERIFIED);
        lines = add_contents(lines, path);
    }
    VSIRmdirRecursive(FOLDER);
    vorofit_options_destroy(options);
    return lines;
}

static void sites_that_fail_leave_no_trace_in_the_output(void **state) {
    (void)state;
    static char source[] =
        "{\"type\": \"Feature\", \"properties\": {\"cell_id\": 5}, \"geometry\": "
        "{\"type\": \"Polygon\", \"coordinates\": [[[1, 0], [2, 3], [-1, 2], [1, 0]]]}}";
    static const char *const paths[] = {FOLDER "/a.gpkg", FOLDER "/a.shp", FOLDER "/a.gml"};
    static const int to_spoil[] = {0, 1, MOST_ATTEMPTS};
    VSIFCloseL(VSIFileFromMemBuffer(SOURCE, (GByte *)source, strlen(source), FALSE));
    for (size_t i = 0; i < sizeof paths / sizeof *paths; i++)
        for (size_t k = 0; k < sizeof to_spoil / sizeof *to_spoil; k++) {
            char **in_turn = convert_spoiled(paths[i], "1", to_spoil[k]);
            char **at_once = convert_spoiled(paths[i], "2", to_spoil[k]);
            assert_true(CSLPartialFindString(in_turn, "is renamed") >= 0);
            assert_true(CSLPartialFindString(in_turn, "0x1") >= 0);
            assert_int_equal(CSLCount(at_once), CSLCount(in_turn));
            for (int line = 0; in_turn[line]; line++)
                assert_string_equal(at_once[line], in_turn[line]);
            CSLDestroy(in_turn);
            CSLDestroy(at_once);
        }
    VSIUnlink(SOURCE);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_retry_is_more_cautious_and_gives_notice),
        cmocka_unit_test(one_bad_site_is_mended_where_it_is),
        cmocka_unit_test(the_run_fails_when_the_last_attempt_does),
        cmocka_unit_test(sites_that_fail_leave_no_trace_in_the_output),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
