/* Which features cover a point. */
#include "support/testing.h"

#include "core/geom/rings.h"
#include "core/model/polygon_index.h"

/* A square ring with `steps` edges to a side. */
static void add_square(vf_run *run, vf_rings *rings, vf_vec2 corner, double size, int steps) {
    static const vf_vec2 ways[4] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};
    for (int i = 0; i < 4 * steps; i++) {
        assert_true(vf_rings_add(run, rings, corner));
        corner = vf_add(corner, vf_scale(ways[i / steps], size / steps));
    }
    bool kept;
    assert_true(vf_rings_end_ring(run, rings, true, &kept));
}

/* Bit f is set if feature f covers the point, and bit f + 4 if it does so with its border. */
static unsigned covering(const vf_polygon_index *index, double x, double y) {
    unsigned found = 0;
    vf_polygon_search search;
    vf_polygon_search_begin(&search, index, (vf_vec2){x, y});
    for (vf_polygon_hit hit; vf_polygon_search_next(&search, &hit);)
        found |= (hit.on_border ? 0x11U : 0x01U) << hit.feature;
    return found;
}

/* Negative inside the square, and zero on its border. */
static double beyond(int x, int y, vf_vec2 centre, double half) {
    return vf_max(fabs(x - centre.x), fabs(y - centre.y)) - half;
}

static unsigned bits_for(double distance, int feature) {
    return (distance < 0 ? 0x01U : distance == 0 ? 0x11U : 0) << feature;
}

/* Feature 0 has a hole and feature 1 is empty. Feature 2 overlaps the first, and has a second part
 * that passes the antimeridian a little. */
static void assert_searches(int steps, vf_metric metric) {
    vf_run run;
    vf_run_init(&run, NULL, 1);
    vf_rings rings;
    assert_true(vf_rings_init(&run, &rings));
    add_square(&run, &rings, (vf_vec2){0, 0}, 16, steps);
    add_square(&run, &rings, (vf_vec2){4, 4}, 4, steps);
    assert_true(vf_rings_end_part(&run, &rings));
    add_square(&run, &rings, (vf_vec2){6, 6}, 16, steps);
    assert_true(vf_rings_end_part(&run, &rings));
    add_square(&run, &rings, (vf_vec2){173, 0}, 8, steps);
    assert_true(vf_rings_end_part(&run, &rings));
    vorofit_shapes shapes = {.feature_count = 3,
                             .xy = &rings.xy.at->x,
                             .ring_offsets = rings.ring_offsets.at,
                             .part_offsets = rings.part_offsets.at,
                             .feature_offsets = (const size_t[]){0, 1, 1, 3}};
    vf_polygon_index index;
    assert_true(vf_polygon_index_build(&run, &shapes, metric, &index));
    for (int x = -2; x < 25; x++)
        for (int y = -2; y < 25; y++) {
            double first =
                vf_max(beyond(x, y, (vf_vec2){8, 8}, 8), -beyond(x, y, (vf_vec2){6, 6}, 2));
            assert_int_equal(covering(&index, x, y),
                             bits_for(first, 0) | bits_for(beyond(x, y, (vf_vec2){14, 14}, 8), 2));
        }
    assert_int_equal(covering(&index, 175, 1), 4);
    assert_int_equal(covering(&index, -179.5, 1), metric == VF_METRIC_SPHERE ? 4 : 0);
    assert_int_equal(covering(&index, 721, 1), metric == VF_METRIC_SPHERE ? 1 : 0);
    vf_polygon_index_free(&index);

    shapes.part_offsets = NULL;
    assert_true(vf_polygon_index_build(&run, &shapes, metric, &index));
    assert_int_equal(covering(&index, 1, 1), 0);
    vf_polygon_index_free(&index);
    vf_rings_free(&rings);
}

static void small_parts_are_searched(void **state) {
    (void)state;
    assert_searches(1, VF_METRIC_PLANE);
    assert_searches(1, VF_METRIC_SPHERE);
}

static void large_parts_are_searched(void **state) {
    (void)state;
    assert_searches(64, VF_METRIC_PLANE);
    assert_searches(64, VF_METRIC_SPHERE);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(small_parts_are_searched),
        cmocka_unit_test(large_parts_are_searched),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
