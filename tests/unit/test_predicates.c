/* The exact predicates, on inputs where plain arithmetic in doubles gets the sign wrong. */
#include "support/testing.h"

#include "core/geom/predicates.h"

static void orientation_is_exact_one_ulp_from_a_line(void **state) {
    (void)state;
    for (int i = 0; i < 64; i++)
        for (int j = 0; j < 64; j++) {
            vf_vec2 p = {0.5 + i * 0x1p-53, 0.5 + j * 0x1p-53};
            int side = (j > i) - (j < i);
            assert_int_equal(vf_orient(p, (vf_vec2){12, 12}, (vf_vec2){24, 24}), side);
            assert_int_equal(vf_orient_sphere((vf_vec3){p.x, p.y, 0.7}, (vf_vec3){0.1, 0.1, 0.9},
                                              (vf_vec3){0.7, 0.7, 0.1}),
                             side);
        }
}

static void touching_segments_meet_but_do_not_cross(void **state) {
    (void)state;
    vf_vec2 a = {0, 0}, b = {4, 4};
    assert_true(vf_segments_cross(a, b, (vf_vec2){0, 4}, (vf_vec2){4, 0}));
    assert_false(vf_segments_cross(a, b, (vf_vec2){2, 2}, (vf_vec2){4, 0}));
    assert_true(vf_segments_meet(a, b, (vf_vec2){2, 2}, (vf_vec2){4, 0}));
    assert_true(vf_segments_meet(a, b, (vf_vec2){3, 3}, (vf_vec2){5, 5}));
    assert_false(vf_segments_meet(a, b, (vf_vec2){5, 5}, (vf_vec2){6, 6}));
}

/* Consecutive Fibonacci numbers span an area of 1 or -1, however large they are. */
static void orientation_sees_a_unit_area_between_huge_vectors(void **state) {
    (void)state;
    vf_vec2 origin = {0, 0}, a = {1, 1};
    for (int side = -1; a.x + a.y < 0x1p53; side = -side) {
        vf_vec2 b = {a.x + a.y, a.x};
        assert_int_equal(vf_orient(origin, a, b), side);
        assert_int_equal(vf_orient(a, b, origin), side);
        assert_int_equal(vf_orient(b, a, origin), -side);
        assert_int_equal(vf_orient(origin, b, vf_scale(b, 2)), 0);
        a = b;
    }
}

/* The corners of any upright rectangle lie on one circle. */
static void the_circle_test_is_exact_one_ulp_from_a_circle(void **state) {
    (void)state;
    for (int i = 1; i < 200; i++) {
        vf_vec2 low = {0.1 / i, 0.3 * i}, high = {1e3 + 0.7 * i, 1e5 / 3 + i};
        vf_vec2 a = {high.x, low.y}, c = {low.x, high.y};
        assert_int_equal(vf_in_circle(a, high, c, low), 0);
        assert_int_equal(vf_in_circle(a, high, c, (vf_vec2){nextafter(low.x, 1), low.y}), 1);
        assert_int_equal(vf_in_circle(a, high, c, (vf_vec2){nextafter(low.x, 0), low.y}), -1);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(orientation_is_exact_one_ulp_from_a_line),
        cmocka_unit_test(touching_segments_meet_but_do_not_cross),
        cmocka_unit_test(orientation_sees_a_unit_area_between_huge_vectors),
        cmocka_unit_test(the_circle_test_is_exact_one_ulp_from_a_circle),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
