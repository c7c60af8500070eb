/* Messages in the caller's words. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include <cmocka.h>

#include "vorofit/wording.h"

static int bracket(const char *name, const char *value, char *text, size_t size, void *user) {
    if (user && strcmp(name, user) == 0)
        return 0;
    (void)snprintf(text, size, "<%s%s%s>", name, value ? "|" : "", value ? value : "");
    return 1;
}

static void flags_and_their_values_are_found(void **state) {
    (void)state;
    static const char *const rows[][2] = {
        {"use --metric sphere.", "use <metric|sphere>."},
        {"--metric or --tolerance 1.5e+03m, then", "<metric> or <tolerance|1.5e+03m>, then"},
        {"a part (-where, -spat)", "a part (<where>, <spat>)"},
        {"--robust moves; use --no-convexify", "<robust|yes> moves; use <convexify|no>"},
        {"-t_srs EPSG:4326 or -t_srs auto: FID 3", "<t_srs|EPSG:4326> or <t_srs|auto>: <FID> 3"},
        {"the layer's src_fid in 'it's a --metric FID' -oo A=B",
         "the layer's <src_fid> in 'it's a --metric FID' <oo|A=B>"},
        {"x--metric -metric --metrics -- - -3 FIDO '",
         "x--metric -metric --metrics -- - -3 FIDO '"},
        {"--effort fast is left", "--effort fast is left"},
    };
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        char text[200];
        vorofit_reword(rows[i][0], bracket, "effort", text, sizeof text);
        assert_string_equal(text, rows[i][1]);
        size_t size = 1 + 2 * i;
        vorofit_reword(rows[i][0], bracket, "effort", text, size);
        assert_int_equal(strlen(text), size - 1);
        assert_int_equal(strncmp(text, rows[i][1], size - 1), 0);
    }
}

static void keep(const char *message, void *user) {
    (void)snprintf(user, 200, "%s", message);
}

static void errors_and_notices_have_them(void **state) {
    (void)state;
    char notice[200] = "";
    vorofit_error error;
    vorofit_options *options = vorofit_options_create();
    vorofit_options_set_wording(options, bracket, NULL);
    vorofit_options_set_notice(options, keep, notice);
    assert_int_equal(vorofit_options_set(options, "max-sites", "--robust", &error),
                     VOROFIT_ERROR_ARGUMENT);
    assert_string_equal(error.message,
                        "<max-sites> takes a whole number, at least 1; not '--robust'");

    const double xy[] = {0, 0, 4, 0, 0, 3};
    const size_t features[] = {0, 1, 1}, parts[] = {0, 1}, rings[] = {0, 3};
    vorofit_result *result;
    assert_int_equal(
        vorofit_fit(&(vorofit_shapes){2, features, parts, rings, xy, NULL}, options, &result, NULL),
        VOROFIT_OK);
    assert_non_null(strstr(notice, "<FID> 1"));
    vorofit_result_destroy(result);
    vorofit_options_destroy(options);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(flags_and_their_values_are_found),
        cmocka_unit_test(errors_and_notices_have_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
