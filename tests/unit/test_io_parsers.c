/* The parsers of option values, text files and metadata, on plain strings. */
#include "support/testing.h"

#include <cpl_string.h>
#include <proj.h>
#include <string.h>

#include "core/options/terms.h"
#include "core/options/units.h"
#include "gdal/formats/csv_layout.h"
#include "gdal/formats/stored.h"
#include "gdal/jobs/requests.h"
#include "gdal/write/field_names.h"

#define COUNT(rows) (sizeof(rows) / sizeof *(rows))

static void lengths_take_the_units_that_proj_knows(void **state) {
    (void)state;
    const struct {
        const char *text;
        double value, metres;
    } good[] = {{"0.5", 0.5, 0},        {"5m", 5, 1},           {"2 km", 2, 1000},
                {"1e-3mm", 1e-3, 1e-3}, {"10feet", 10, 0.3048}, {"1 nautical mile", 1, 1852}};
    const char *const bad[] = {"",    "m",   "0",    "-1m",   "1,5",
                               "nan", "inf", "0x10", "1e999", "5 parsecs"};
    vf_quantity quantity;
    for (size_t i = 0; i < COUNT(good); i++) {
        assert_true(vf_quantity_parse(good[i].text, &quantity));
        assert_true(quantity.value == good[i].value && quantity.metres_per_unit == good[i].metres);
    }
    for (size_t i = 0; i < COUNT(bad); i++)
        assert_false(vf_quantity_parse(bad[i], &quantity));
}

static void assert_unit(const char *name, double metres) {
    vf_quantity quantity;
    if (!vf_quantity_parse(CPLSPrintf("1 %s", name), &quantity) ||
        fabs(quantity.metres_per_unit / metres - 1) > 1e-14)
        fail_msg("PROJ's %s is %.17g m, and ours %.17g m", name, metres, quantity.metres_per_unit);
}

static void units_are_those_of_projs_database(void **state) {
    (void)state;
    int count = 0;
    PROJ_UNIT_INFO **units = proj_get_units_from_database(NULL, NULL, "linear", false, &count);
    assert_true(count >= 50);
    for (int i = 0; i < count; i++) {
        const char *short_name = units[i]->proj_short_name;
        if (short_name && strcmp(short_name, "dm") == 0) /* PROJ 9.1 has it as 0.01 m */
            continue;
        if (strcmp(units[i]->auth_name, "ESRI") == 0) /* other names, and units such as the smoot */
            continue;
        assert_unit(units[i]->name, units[i]->conv_factor);
        if (short_name)
            assert_unit(short_name, units[i]->conv_factor);
    }
    proj_unit_list_destroy(units);
    assert_unit("dm", 0.1);
}

static void every_default_and_choice_is_a_valid_value(void **state) {
    (void)state;
    vorofit_options *options = vorofit_options_create();
    const vorofit_option_info *option;
    for (size_t i = 0; (option = vorofit_option_at(i)); i++) {
        assert_ptr_equal(vorofit_option_find(option->name), option);
        assert_int_equal(vorofit_options_set(options, option->name, option->default_value, NULL),
                         0);
        char **choices = CSLTokenizeString2(option->choices ? option->choices : "", "|", 0);
        for (int k = 0; choices && choices[k]; k++) {
            assert_int_equal(vorofit_options_set(options, option->name, choices[k], NULL), 0);
            assert_int_equal(vf_option_choice(options, option->name), k);
        }
        CSLDestroy(choices);
    }
    vorofit_options_destroy(options);
}

static void options_become_settings(void **state) {
    (void)state;
    const char *const values[][2] = {
        {"EFFORT", "Best"},  {"max_sites", "5e6"}, {"convexify", "OFF"}, {"epsilon", "local"},
        {"method", "naive"}, {"overlap", "last"},  {"tolerance", "2km"}, {"schema", "geonames"}};
    vorofit_options *options = vorofit_options_create();
    for (size_t i = 0; i < COUNT(values); i++)
        assert_int_equal(vorofit_options_set(options, values[i][0], values[i][1], NULL), 0);
    assert_int_equal(vorofit_options_set(options, "effort", "most", NULL), VOROFIT_ERROR_ARGUMENT);
    assert_string_equal(vorofit_options_get(options, "effort"), "best");
    vf_run run;
    vf_settings settings, defaults = vf_settings_default();
    vf_run_init(&run, NULL, 1);
    assert_true(vf_options_settings(&run, options, 0, &settings));
    assert_true(settings.effort == VF_EFFORT_BEST && settings.max_sites == 5000000 &&
                settings.convexify == VF_CHOICE_NO && settings.epsilon == VF_EPSILON_LOCAL &&
                settings.method == VF_METHOD_NAIVE && settings.overlap == VF_OVERLAP_LAST &&
                settings.tolerance == 2000 && settings.metric == VF_METRIC_SPHERE);
    assert_true(vf_options_settings(&run, NULL, 0, &settings));
    assert_true(settings.effort == defaults.effort && settings.max_sites == defaults.max_sites &&
                settings.max_edges == defaults.max_edges && settings.convexify == VF_CHOICE_AUTO);
    vorofit_options_destroy(options);
}

static void the_table_is_found_in_delimited_text(void **state) {
    (void)state;
    const struct {
        const char *text;
        char separator;
        const char *column;
    } rows[] = {
        {"WKT\nPOLYGON ((0 0,1 0,0 1,0 0))\n", ';', "WKT"},
        {"a, b;outline\nx;LINESTRING (0 0,1 1)\n", ';', "outline"},
        {",name,geometry\n0,none,\n1,x,\"POINT (1 2)\"\n", ',', "geometry"},
        {"Title\nname|Wkt\nPoint (north)|POINT(1 2)\n", '|', "Wkt"},
        {"name,shape\nPoint Pleasant (NJ),\"POINT (1 2)\"\n", ',', "shape"},
        {"id,g\n1,0101000000000000000000F03F000000000000F03F\n", ',', "g"},
        {"name;Lat;Lon\nx;1,5;2,5\n", ';', "Lon"},
    };
    vf_csv_layout layout;
    for (size_t i = 0; i < COUNT(rows); i++) {
        assert_true(vf_csv_find_layout(rows[i].text, (vf_csv_wish){.shapes = true}, &layout));
        vf_csv_cell found = layout.geometry.text ? layout.geometry : layout.x;
        assert_int_equal(layout.separator, rows[i].separator);
        assert_int_equal(layout.long_row, 0);
        assert_int_equal(found.size, strlen(rows[i].column));
        assert_memory_equal(found.text, rows[i].column, found.size);
    }
    assert_false(vf_csv_find_layout("a,b\n\"open,1\n", (vf_csv_wish){.shapes = true}, &layout));
    assert_false(vf_csv_find_layout("", (vf_csv_wish){.shapes = true}, &layout));
}

static void stored_options_survive_a_description(void **state) {
    (void)state;
    char *stored[] = {"tolerance=1e+02", "where=a = 'é&%41\n+' OR b=\"\\\"", NULL};
    char *line = vf_stored_describe(stored), **back = vf_stored_parse(line);
    assert_int_equal(strcspn(line, "\\\n "), strlen(line));
    assert_int_equal(CSLCount(back), 2);
    assert_string_equal(back[0], stored[0]);
    assert_string_equal(back[1], stored[1]);
    assert_null(vf_stored_parse("the user's own description"));
    CPLFree(line);
    CSLDestroy(back);
}

static void stored_options_only_read(void **state) {
    (void)state;
    assert_true(vf_terms_allow("sql", " select * from a where b = ';' ;\n"));
    assert_false(vf_terms_allow("sql", "SELECT 1; DROP TABLE a"));
    assert_false(vf_terms_allow("sql", "SELECT 1 -- '\n; DROP TABLE a"));
    assert_false(vf_terms_allow("sql", "@query.sql"));
    assert_false(vf_terms_allow("where", "1; DELETE FROM a"));
    assert_false(vf_terms_allow("clipsrc", "other.shp"));
    assert_false(vf_terms_allow("t_srs", "other.prj"));
    assert_false(vf_terms_allow("oo", "PRELUDE_STATEMENTS=DELETE FROM a"));
    assert_false(vf_terms_allow("report", "other.json"));
}

static void messages_hide_passwords(void **state) {
    (void)state;
    assert_string_equal(vf_show("PG:user=a password=b dbname=c").text,
                        "PG:user=a password=*** dbname=c");
    assert_string_equal(vf_show("PG:PASSWORD='b \\' c' port=1").text, "PG:PASSWORD=*** port=1");
    assert_string_equal(vf_show("postgresql://a:b@/c").text, "postgresql://a:***@/c");
    assert_string_equal(vf_show("postgresql://a:5432/c").text, "postgresql://a:5432/c");
}

static void field_names_are_distinct_and_short_enough(void **state) {
    (void)state;
    char *wanted[] = {"a", "A", "a_1", "", "fid", "ééé", "b-c", "b_c", NULL},
         *taken[] = {"FID", NULL};
    const char *const expected[] = {"a", "A_2", "a_1", "field", "fid_1", "éé", "b-c", "b_c_1"};
    char **names = vf_field_names_choose(wanted, taken, 5);
    for (size_t i = 0; i < COUNT(expected); i++)
        assert_string_equal(names[i], expected[i]);
    CSLDestroy(names);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lengths_take_the_units_that_proj_knows),
        cmocka_unit_test(units_are_those_of_projs_database),
        cmocka_unit_test(every_default_and_choice_is_a_valid_value),
        cmocka_unit_test(options_become_settings),
        cmocka_unit_test(the_table_is_found_in_delimited_text),
        cmocka_unit_test(stored_options_survive_a_description),
        cmocka_unit_test(stored_options_only_read),
        cmocka_unit_test(messages_hide_passwords),
        cmocka_unit_test(field_names_are_distinct_and_short_enough),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
