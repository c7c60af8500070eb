#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "support/testing.h"

#include "core/mesh/grid/grid.h"

/* Two triangles. */
static const double sites[] = {0.7, 0.3, 0.3, 0.7}, vertices[] = {0, 0, 1, 0, 1, 1, 0, 1};
static const int32_t offsets[] = {0, 3, 6}, corners[] = {0, 1, 2, 0, 2, 3};
static const vorofit_grid square = {2, 4, sites, vertices, offsets, .corners = corners};

static void read_start(const char *path, char text[6]) {
    FILE *file = fopen(path, "rb");
    assert_non_null(file);
    assert_int_equal(fread(text, 1, 5, file), 5);
    text[5] = '\0';
    fclose(file);
}

static void a_refused_grid_leaves_the_file_as_it_was(void **state) {
    (void)state;
    char folder[] = "grid-XXXXXX", path[32], start[6];
    assert_non_null(mkdtemp(folder));
    snprintf(path, sizeof path, "%s/a.nc", folder);
    assert_int_equal(vorofit_grid_write(path, &square, NULL, NULL), VOROFIT_OK);
    read_start(path, start);
    assert_string_equal(start, "CDF\2");
    assert_int_equal(unlink(path), 0);
    snprintf(path, sizeof path, "%s/a.vtu", folder);
    assert_int_equal(vorofit_grid_write(path, &square, NULL, NULL), VOROFIT_OK);

    const double flat[] = {1, 1}, gap[] = {0, NAN};
    const vorofit_field text = {"text", flat, (const char *[]){"only"}, .label_count = 1};
    vorofit_grid bad[] = {square, square, square, square, square};
    bad[0].vertex_count = 3;
    bad[1].offsets = (const int32_t[]){0, 4, 6};
    bad[2].fields = &text;
    bad[2].field_count = 1;
    bad[3].levels = (const double *[]){flat, gap};
    bad[4].levels = (const double *[]){flat, flat};
    bad[3].level_count = bad[4].level_count = 2;
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++) {
        assert_int_not_equal(vorofit_grid_write(path, &bad[i], NULL, NULL), VOROFIT_OK);
        read_start(path, start);
        assert_string_equal(start, "<?xml");
    }
    assert_int_equal(unlink(path), 0);
    assert_int_equal(rmdir(folder), 0);
    assert_int_equal(vorofit_grid_write(path, &square, NULL, NULL), VOROFIT_ERROR_OUTPUT);
    assert_int_equal(vorofit_grid_write("a.vtk", &square, NULL, NULL), VOROFIT_ERROR_ARGUMENT);
}

static bool is_taken(const char *name) {
    return strcmp(name, "taken") == 0;
}

static void names_become_legal_and_distinct(void **state) {
    (void)state;
    static const char *const cases[][2] = {{"k m/d", "k m_d"}, {"k m_d", "k m_d_1"},
                                           {"", "_"},          {"%\t ", "___"},
                                           {"é\xff", "é_"},    {"taken", "taken_1"}};
    enum {
        COUNT = sizeof cases / sizeof *cases
    };
    vorofit_field fields[COUNT];
    for (size_t i = 0; i < COUNT; i++)
        fields[i] = (vorofit_field){.name = cases[i][0]};
    vf_run run;
    vf_run_init(&run, NULL, 1);
    vf_grid_name *names =
        vf_grid_names(&run, &(vorofit_grid){.field_count = COUNT, .fields = fields}, is_taken);
    for (size_t i = 0; i < COUNT; i++)
        assert_string_equal(names[i].text, cases[i][1]);
    free(names);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_refused_grid_leaves_the_file_as_it_was),
        cmocka_unit_test(names_become_legal_and_distinct),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
