/* The box tree, the point table, selection and the ray test. */
#include "support/testing.h"

#include "core/base/random.h"
#include "core/base/select.h"
#include "core/geom/box_tree.h"
#include "core/geom/point_table.h"
#include "core/geom/predicates.h"

static vf_vec2 lattice_point(vf_random *random, uint32_t size) {
    double x = vf_random_below(random, size);
    return (vf_vec2){x, vf_random_below(random, size)};
}

static bool segment_meets_box(vf_vec2 a, vf_vec2 b, vf_box box) {
    vf_vec2 up = {box.low.x, box.high.y}, down = {box.high.x, box.low.y};
    return vf_boxes_meet((vf_box){a, a}, box) || vf_boxes_meet((vf_box){b, b}, box) ||
           vf_segments_meet(a, b, box.low, box.high) || vf_segments_meet(a, b, up, down) ||
           vf_segments_meet(a, b, box.low, up) || vf_segments_meet(a, b, down, box.high);
}

static void searches_find_what_a_scan_finds(void **state) {
    (void)state;
    vf_random random = {1};
    vf_box boxes[500];
    for (int32_t count = 0; count < 500; count += 1 + count / 3) {
        for (int32_t i = 0; i < count; i++) {
            vf_vec2 corner = lattice_point(&random, 30);
            boxes[i] = (vf_box){corner, vf_add(corner, lattice_point(&random, 4))};
        }
        vf_run run;
        vf_run_init(&run, NULL, 1);
        vf_box_tree tree;
        assert_true(vf_box_tree_build(&run, boxes, count, &tree));
        for (int trial = 0; trial < 40; trial++) {
            vf_vec2 a = lattice_point(&random, 34), b = lattice_point(&random, 34);
            vf_box_search search;
            if (trial % 2)
                vf_box_search_along(&search, &tree, a, b, 0);
            else
                vf_box_search_begin(&search, &tree, vf_box_around(a, b, 0));
            int found[500] = {0};
            for (int32_t item; (item = vf_box_search_next(&search)) >= 0;)
                found[item]++;
            for (int32_t i = 0; i < count; i++)
                assert_int_equal(found[i], trial % 2
                                               ? segment_meets_box(a, b, boxes[i])
                                               : vf_boxes_meet(vf_box_around(a, b, 0), boxes[i]));
        }
        vf_box_tree_free(&tree);
    }
}

static void equal_points_hash_alike(void **state) {
    (void)state;
    assert_true(vf_hash_point((vf_vec2){0.0, 1}) == vf_hash_point((vf_vec2){-0.0, 1}));
    assert_true(vf_hash_point((vf_vec2){1, 2}) != vf_hash_point((vf_vec2){2, 1}));
}

static void a_full_table_finds_the_first_of_equal_points(void **state) {
    (void)state;
    vf_random random = {2};
    vf_run run;
    vf_run_init(&run, NULL, 1);
    vf_vec2 xy[300];
    for (int32_t count = 0; count < 300; count++) {
        vf_point_table table;
        if (!vf_point_table_init(&run, (size_t)count, &table))
            abort();
        for (int32_t i = 0; i < count; i++) {
            xy[i] = lattice_point(&random, count % 2 ? 9 : 9999);
            int32_t first = 0;
            while (first < i && !vf_same_point(xy[first], xy[i]))
                first++;
            vf_lookup lookup = vf_point_table_find(&table, xy, xy[i]);
            assert_int_equal(lookup.item, first < i ? first : -1);
            if (lookup.item < 0)
                vf_lookup_put(&lookup, i);
        }
        assert_int_equal(vf_point_table_find(&table, xy, (vf_vec2){-1, -1}).item, -1);
        free(table.slot);
    }
}

static void selection_agrees_with_sorting(void **state) {
    (void)state;
    vf_random random = {3};
    double value[200], sorted[200];
    for (size_t count = 1; count < 200; count++) {
        for (size_t i = 0; i < count; i++)
            sorted[i] = value[i] = vf_random_below(&random, count % 2 ? 4 : 1000);
        qsort(sorted, count, sizeof *sorted, vf_rising_doubles);
        size_t nth = vf_random_below(&random, (uint32_t)count);
        assert_true(vf_select_number(value, count, nth) == sorted[nth]);
        for (size_t i = 0; i < count; i++)
            assert_true(i < nth ? value[i] <= sorted[nth] : value[i] >= sorted[nth]);
    }
}

/* Level with their vertices and on their edges too. */
static void one_of_two_neighbours_encloses_each_point(void **state) {
    (void)state;
    const vf_vec2 west[] = {{0, 0}, {4, 0}, {2, 2}, {6, 4}, {4, 6}, {0, 6}};
    const vf_vec2 east[] = {{4, 0}, {8, 0}, {8, 6}, {4, 6}, {6, 4}, {2, 2}, {4, 0}};
    for (int x = -1; x <= 9; x++)
        for (int y = -1; y <= 7; y++)
            assert_int_equal(vf_ring_encloses(west, 6, (vf_vec2){x, y}) +
                                 vf_ring_encloses(east, 7, (vf_vec2){x, y}),
                             x >= 0 && x < 8 && y >= 0 && y < 6);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(equal_points_hash_alike),
        cmocka_unit_test(a_full_table_finds_the_first_of_equal_points),
        cmocka_unit_test(selection_agrees_with_sorting),
        cmocka_unit_test(one_of_two_neighbours_encloses_each_point),
        cmocka_unit_test(searches_find_what_a_scan_finds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
