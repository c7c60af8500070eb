/* The public calls on GDAL handles, and the report. */
#include "support/testing.h"

#include <cpl_conv.h>
#include <math.h>
#include <ogr_api.h>
#include <string.h>

#include "vorofit/gdal.h"

static const char source_text[] =
    "{\"type\":\"FeatureCollection\",\"name\":\"plots\",\"features\":["
    "{\"type\":\"Feature\",\"id\":4,\"properties\":{\"name\":\"a\"},\"geometry\":"
    "{\"type\":\"Polygon\",\"coordinates\":[[[0,0],[4,0],[5,3],[0,4],[0,0]]]}},"
    "{\"type\":\"Feature\",\"id\":9,\"properties\":{\"name\":\"b\"},\"geometry\":"
    "{\"type\":\"Polygon\",\"coordinates\":[[[4,0],[9,1],[5,3],[4,0]]]}}]}";

typedef struct fixture {
    GDALDatasetH source, destination;
    OGRLayerH plots;
    vorofit_options *options;
} fixture;

static int set_up(void **state) {
    static fixture the;
    GDALDriverH memory = GDALGetDriverByName("MEM");
    if (!GDALGetMetadataItem(memory, GDAL_DCAP_VECTOR, NULL))
        memory = GDALGetDriverByName("Memory");
    the.source = GDALOpenEx(source_text, GDAL_OF_VECTOR, NULL, NULL, NULL);
    the.plots = GDALDatasetGetLayer(the.source, 0);
    the.destination = GDALCreate(memory, "", 0, 0, 0, GDT_Unknown, NULL);
    the.options = vorofit_options_create();
    *state = &the;
    return 0;
}

static int tear_down(void **state) {
    fixture *the = *state;
    GDALClose(the->source);
    GDALClose(the->destination);
    vorofit_options_destroy(the->options);
    return 0;
}

static void a_layer_becomes_a_layer_of_the_callers(void **state) {
    fixture *the = *state;
    OGRLayerH sites;
    vorofit_result *result;
    assert_int_equal(vorofit_fit_layer(the->destination, the->plots, NULL, &sites, &result, NULL),
                     0);
    assert_ptr_equal(sites, GDALDatasetGetLayerByName(the->destination, "plots"));
    assert_int_equal(OGR_L_GetFeatureCount(sites, TRUE), vorofit_result_count(result));
    for (size_t i = 0; i < vorofit_result_count(result); i++) {
        OGRFeatureH site = OGR_L_GetNextFeature(sites);
        int32_t feature = vorofit_result_features(result)[i];
        assert_true(OGR_G_GetY(OGR_F_GetGeometryRef(site), 0) ==
                    vorofit_result_xy(result)[2 * i + 1]);
        assert_string_equal(OGR_F_GetFieldAsString(site, 0), feature < 0 ? ""
                                                             : feature   ? "9"
                                                                         : "4");
        assert_int_equal(OGR_F_GetFieldAsInteger(site, 1), vorofit_result_faces(result)[i]);
        assert_int_equal(OGR_F_IsFieldSetAndNotNull(site, 2), i == 0); /* fit_terms */
        assert_string_equal(OGR_F_GetFieldAsString(site, 3), feature < 0 ? ""
                                                             : feature   ? "b"
                                                                         : "a");
        OGR_F_Destroy(site);
    }
    assert_true(CPLAtof(GDALGetMetadataItem(sites, "VOROFIT_TOLERANCE", NULL)) ==
                vorofit_result_tolerance(result));
    vorofit_result_destroy(result);
    assert_int_equal(vorofit_fit_layer(the->destination, the->plots, NULL, &sites, &result, NULL),
                     VOROFIT_ERROR_OUTPUT);
    assert_true(!sites && !result && GDALDatasetGetLayerCount(the->destination) == 1);
}

static void filters_and_configuration_end_with_the_call(void **state) {
    fixture *the = *state;
    vorofit_result *result;
    vorofit_options_set(the->options, "where", "name = 'b'", NULL);
    vorofit_options_set(the->options, "config", "SOME_KEY=1", NULL);
    assert_int_equal(
        vorofit_fit_layer(the->destination, the->plots, the->options, NULL, &result, NULL), 0);
    assert_true(vorofit_result_figure(result, "edges") == 3);
    assert_int_equal(OGR_L_GetFeatureCount(the->plots, TRUE), 2);
    assert_null(CPLGetConfigOption("SOME_KEY", NULL));
    vorofit_result_destroy(result);
}

static int cancel_at_end_of_writing(const char *stage, double done, void *user) {
    (void)user;
    return strcmp(stage, "write") != 0 || done < 1;
}

static void cancelling_takes_the_new_layer_away(void **state) {
    fixture *the = *state;
    const char *path = "/vsimem/cancelled.gpkg";
    GDALDatasetH package =
        GDALCreate(GDALGetDriverByName("GPKG"), path, 0, 0, 0, GDT_Unknown, NULL);
    assert_non_null(GDALDatasetCreateLayer(package, "other", NULL, wkbPoint, NULL));
    vorofit_options_set_progress(the->options, cancel_at_end_of_writing, NULL);
    GDALDatasetH destinations[] = {the->destination, package};
    for (int i = 0; i < 2; i++) {
        assert_int_equal(vorofit_convert_into(destinations[i], source_text, NULL, the->options,
                                              NULL, NULL, NULL),
                         VOROFIT_ERROR_CANCELLED);
        assert_int_equal(GDALDatasetGetLayerCount(destinations[i]), i);
    }
    assert_int_equal(vorofit_convert_into(package, source_text, NULL, NULL, NULL, NULL, NULL), 0);
    GDALClose(package);
    package = GDALOpenEx(path, GDAL_OF_VECTOR, NULL, NULL, NULL);
    assert_int_equal(GDALDatasetGetLayerCount(package), 2);
    GDALClose(package);
    VSIUnlink(path);
}

static void the_report_is_cut_like_snprintf(void **state) {
    fixture *the = *state;
    vorofit_result *result;
    char whole[4096], start[8];
    assert_int_equal(vorofit_fit_layer(the->destination, the->plots, NULL, NULL, &result, NULL), 0);
    size_t length = vorofit_result_report(result, whole, sizeof whole);
    assert_int_equal(length, strlen(whole));
    assert_int_equal(vorofit_result_report(result, start, sizeof start), length);
    assert_int_equal(strlen(start), sizeof start - 1);
    assert_memory_equal(start, whole, sizeof start - 1);
    assert_true(vorofit_result_figure(result, "graph.faces") == 3);
    assert_true(isnan(vorofit_result_figure(result, "paper.epsilon")));
    assert_string_equal(vorofit_result_label(result, "units"), "degree");
    assert_null(vorofit_result_label(result, "edges"));
    vorofit_result_destroy(result);
}

static void missing_arguments_are_errors(void **state) {
    fixture *the = *state;
    vorofit_result *result;
    assert_int_equal(vorofit_fit(NULL, NULL, &result, NULL), VOROFIT_ERROR_ARGUMENT);
    assert_int_equal(vorofit_convert(NULL, source_text, NULL, NULL, NULL, NULL),
                     VOROFIT_ERROR_ARGUMENT);
    assert_int_equal(vorofit_fit_layer(the->destination, NULL, NULL, NULL, NULL, NULL),
                     VOROFIT_ERROR_ARGUMENT);
    assert_int_equal(vorofit_fit_layer(NULL, the->plots, NULL, NULL, NULL, NULL),
                     VOROFIT_ERROR_ARGUMENT);
}

#define WITH_DATASETS(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void) {
    const struct CMUnitTest tests[] = {
        WITH_DATASETS(a_layer_becomes_a_layer_of_the_callers),
        WITH_DATASETS(filters_and_configuration_end_with_the_call),
        WITH_DATASETS(cancelling_takes_the_new_layer_away),
        WITH_DATASETS(the_report_is_cut_like_snprintf),
        WITH_DATASETS(missing_arguments_are_errors),
    };
    GDALAllRegister();
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    GDALDestroyDriverManager();
    return failed;
}
