/* The box tree and the point hash. */
#include "support/testing.h"

#include "core/base/random.h"
#include "core/geom/box_tree.h"
#include "core/geom/point_hash.h"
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

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(equal_points_hash_alike),
        cmocka_unit_test(searches_find_what_a_scan_finds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
