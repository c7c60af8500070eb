/* The table of clashes, and the manual's copy of it. */
#include "support/testing.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/model/clashes.h"

static void put_names(FILE *row, vf_traits traits, const char *between) {
    for (; traits; traits &= traits - 1) {
        const char *name = vf_trait_name(traits), *quote = *name == '-' ? "`" : "";
        (void)fprintf(row, "%s%s%s%s", quote, name, quote, traits & (traits - 1) ? between : " | ");
    }
}

static void the_manual_has_every_row_and_no_other(void **state) {
    (void)state;
    char *table, page[8192] = "";
    size_t size;
    FILE *rows = open_memstream(&table, &size), *manual = fopen(CLASHES_PAGE, "r");
    assert_true(rows && manual && fread(page, 1, sizeof page - 1, manual) > 0);
    (void)fputs("|---|\n", rows);
    const vf_clash *clash;
    for (size_t i = 0; (clash = vf_clash_at(i)); i++) {
        (void)fputs("| ", rows);
        put_names(rows, clash->any, ", ");
        put_names(rows, clash->all, " and ");
        (void)fprintf(rows, "%s | %s |\n", clash->remedy ? "refused" : "left off", clash->reason);
    }
    (void)fputs("\n", rows);
    assert_int_equal(fclose(rows) | fclose(manual), 0);
    if (!strstr(page, table))
        fail_msg("docs/reference/clashes.md should have:\n%s", table);
    free(table);
}

static void each_row_is_refused_or_left_off(void **state) {
    (void)state;
    const vf_clash *clash;
    for (size_t i = 0; (clash = vf_clash_at(i)); i++)
        for (vf_traits rest = clash->any; rest; rest &= rest - 1) {
            vf_traits one = rest & -rest;
            vf_run run;
            vf_run_init(&run, NULL, 1);
            assert_int_equal(vf_admit(&run, one | clash->all, &(vf_settings){0}), !clash->remedy);
            if (clash->remedy)
                assert_non_null(strstr(run.error.message, clash->reason));
            else
                assert_int_equal(vf_admitted(one | clash->all), clash->all);
        }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_manual_has_every_row_and_no_other),
                                       cmocka_unit_test(each_row_is_refused_or_left_off)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
