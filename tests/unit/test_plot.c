#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "support/testing.h"

#include "core/base/json.h"
#include "plot/style.h"
#include "vorofit/plot.h"

static void assert_escaped(void (*put)(FILE *, const char *), const char *text,
                           const char *expected) {
    char written[128] = "";
    FILE *stream = fmemopen(written, sizeof written, "w");
    assert_non_null(stream);
    put(stream, text);
    fclose(stream);
    assert_string_equal(written, expected);
}

static void text_cannot_leave_its_element(void **state) {
    (void)state;
    assert_escaped(vf_put_xml, "<a b=\"&\">", "&#60;a b=&#34;&#38;&#34;&#62;");
    assert_escaped(vf_put_xml, "é日\xf0\x9f\x8c\x8d", "é日\xf0\x9f\x8c\x8d");
}

static void json_is_quoted_and_cut_to_its_buffer(void **state) {
    (void)state;
    static const char expected[] = "[\"\\u003c/\\\\\\\"\\u000a\",null,null]";
    for (size_t size = 1; size <= sizeof expected; size++) {
        char text[sizeof expected];
        vf_json json = {.text = text, .size = size, .is_in_html = true};
        vf_json_open(&json, NULL, '[');
        vf_json_text(&json, NULL, "</\\\"\n");
        vf_json_text(&json, NULL, NULL);
        vf_json_number(&json, NULL, INFINITY);
        vf_json_close(&json, ']');
        assert_int_equal(json.length, strlen(expected));
        assert_int_equal(strlen(text), size - 1);
        assert_true(strncmp(text, expected, size - 1) == 0);
    }
}

static void bytes_that_are_no_characters_are_replaced(void **state) {
    (void)state;
    assert_escaped(vf_put_xml, "\x01 \xe9 \xc3", "\ufffd \ufffd \ufffd");
    assert_escaped(vf_put_xml, "\xc0\xbc", "\ufffd\ufffd");           /* an overlong < */
    assert_escaped(vf_put_xml, "\xed\xa0\x80", "\ufffd\ufffd\ufffd"); /* a surrogate */
}

static bool file_holds(const char *path, const char *text) {
    static char content[1 << 17];
    FILE *file = fopen(path, "r");
    size_t length = file ? fread(content, 1, sizeof content - 1, file) : 0;
    content[length] = '\0';
    if (file)
        fclose(file);
    return strstr(content, text) != NULL;
}

static void a_fit_of_arrays_is_plotted(void **state) {
    (void)state;
    static const size_t one[] = {0, 1}, corners[] = {0, 3};
    vorofit_shapes shapes = {1, one, one, corners, (double[]){0, 0, 4, 1, 2, 5}, (int64_t[]){77}};
    vorofit_result *result;
    assert_int_equal(vorofit_fit(&shapes, NULL, &result, NULL), VOROFIT_OK);
    char folder[] = "plot-XXXXXX", path[32];
    assert_non_null(mkdtemp(folder));
    for (int html = 0; html < 2; html++) {
        snprintf(path, sizeof path, "%s/fit.%s", folder, html ? "html" : "svg");
        assert_int_equal(vorofit_result_plot(result, path, NULL, NULL), VOROFIT_OK);
        assert_int_equal(vorofit_result_plot(result, path, NULL, NULL), VOROFIT_ERROR_OUTPUT);
        assert_true(file_holds(path, html ? "\"ids\":[\"77\"]" : "<title>src_fid: 77</title>"));
        assert_int_equal(unlink(path), 0);
    }
    assert_int_equal(vorofit_result_plot(NULL, path, NULL, NULL), VOROFIT_ERROR_ARGUMENT);
    assert_int_equal(rmdir(folder), 0);
    vorofit_result_destroy(result);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(text_cannot_leave_its_element),
        cmocka_unit_test(json_is_quoted_and_cut_to_its_buffer),
        cmocka_unit_test(bytes_that_are_no_characters_are_replaced),
        cmocka_unit_test(a_fit_of_arrays_is_plotted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
