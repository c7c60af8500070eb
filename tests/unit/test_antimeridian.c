/* The cut of loops on the sphere into rings on the map. */
#include "support/testing.h"

#include "core/geom/antimeridian.h"

static void assert_cut(const vf_vec2 loop[4], size_t ring_count, double area) {
    vf_run run;
    vf_run_init(&run, NULL, 1);
    vf_map_rings rings = {0};
    for (int32_t i = 0; i < 4; i++)
        assert_true(vf_map_loop_add(&run, &rings, loop[i], loop[(i + 1) % 4], i));
    assert_true(vf_map_loop_close(&run, &rings));
    assert_int_equal(rings.ring_ends.count, ring_count);
    double twice = 0;
    for (size_t r = 0, first = 0; r < ring_count; first = rings.ring_ends.at[r++])
        for (size_t i = first; i < rings.ring_ends.at[r]; i++)
            twice += vf_cross(rings.points.at[i],
                              rings.points.at[i + 1 < rings.ring_ends.at[r] ? i + 1 : first]);
    assert_true(twice == 2 * area);
    vf_map_rings_free(&rings);
}

static void a_loop_inside_the_map_stays_as_it_is(void **state) {
    (void)state;
    assert_cut((vf_vec2[]){{0, 0}, {10, 0}, {10, 10}, {0, 10}}, 1, 100);
    assert_cut((vf_vec2[]){{0, 0}, {0, 10}, {10, 10}, {10, 0}}, 1, -100);
}

static void a_loop_across_the_antimeridian_is_cut(void **state) {
    (void)state;
    assert_cut((vf_vec2[]){{170, 0}, {-170, 0}, {-170, 10}, {170, 10}}, 2, 200);
    assert_cut((vf_vec2[]){{170, 0}, {170, 10}, {-170, 10}, {-170, 0}}, 1, 360 * 180 - 200);
}

static void an_edge_on_the_antimeridian_goes_to_its_regions_side(void **state) {
    (void)state;
    assert_cut((vf_vec2[]){{180, 0}, {-170, 0}, {-170, 10}, {180, 10}}, 1, 100);
}

static void a_loop_about_the_axis_takes_in_the_pole_on_its_left(void **state) {
    (void)state;
    assert_cut((vf_vec2[]){{0, 80}, {90, 80}, {-179, 80}, {-90, 80}}, 1, 360 * 10);
    assert_cut((vf_vec2[]){{0, 80}, {-90, 80}, {-179, 80}, {90, 80}}, 1, 360 * 170);
}

static void a_corner_on_a_pole_becomes_part_of_the_rim(void **state) {
    (void)state;
    assert_cut((vf_vec2[]){{20, 80}, {30, 80}, {40, 80}, {0, 90}}, 1, 200);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_loop_inside_the_map_stays_as_it_is),
        cmocka_unit_test(a_loop_across_the_antimeridian_is_cut),
        cmocka_unit_test(an_edge_on_the_antimeridian_goes_to_its_regions_side),
        cmocka_unit_test(a_loop_about_the_axis_takes_in_the_pole_on_its_left),
        cmocka_unit_test(a_corner_on_a_pole_becomes_part_of_the_rim),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
