#include "support/testing.h"

#include <string.h>

#include "core/base/memory.h"
#include "core/verify/verify.h"

#define MOST 4096

/* A source and its sites, built up by hand. Each feature is one part. */
typedef struct scene {
    size_t features, rings, points;
    size_t feature_offsets[MOST], part_offsets[MOST], ring_offsets[MOST];
    vf_vec2 point[4 * MOST], site[MOST];
    int32_t label[MOST];
    size_t sites;
    bool lines;
    vf_settings settings;
} scene;

static int set_up(void **state) {
    scene *s = calloc(1, sizeof *s);
    assert_non_null(s);
    s->settings = vf_settings_default();
    s->settings.tolerance = 1e-6;
    *state = s;
    return 0;
}

static int tear_down(void **state) {
    free(*state);
    return 0;
}

/* To the last feature. */
static void add_path(scene *s, const vf_vec2 *points, size_t count) {
    memcpy(s->point + s->points, points, count * sizeof *points);
    s->points += count;
    if (!s->lines)
        s->point[s->points++] = points[0];
    s->ring_offsets[++s->rings] = s->points;
    s->part_offsets[s->features] = s->rings;
}

static void add_feature(scene *s, const vf_vec2 *points, size_t count) {
    s->features++;
    s->feature_offsets[s->features] = s->features;
    add_path(s, points, count);
}

static void add_box(scene *s, double x0, double y0, double x1, double y1) {
    add_feature(s, (vf_vec2[]){{x0, y0}, {x1, y0}, {x1, y1}, {x0, y1}}, 4);
}

static void add_site(scene *s, double x, double y, int32_t label) {
    s->site[s->sites] = (vf_vec2){x, y};
    s->label[s->sites++] = label;
}

/* Squares of side 2 from `corner`, with a site in each, and a frame of outside sites. */
static void add_board(scene *s, int size, vf_vec2 corner) {
    for (int row = -1; row <= size; row++) {
        for (int column = -1; column <= size; column++) {
            double x = corner.x + 2 * column, y = corner.y + 2 * row;
            bool inside = row >= 0 && row < size && column >= 0 && column < size;
            if (inside)
                add_box(s, x, y, x + 2, y + 2);
            if (inside || (row >= 0 && row < size) || (column >= 0 && column < size))
                add_site(s, x + 1, y + 1, inside ? (int32_t)s->features - 1 : -1);
        }
    }
}

static vf_verdict judge_on(scene *s, int threads) {
    vorofit_shapes shapes = {s->features,
                             s->lines ? s->part_offsets : s->feature_offsets,
                             s->lines ? NULL : s->part_offsets,
                             s->ring_offsets,
                             &s->point[0].x,
                             NULL};
    vf_sites sites = {s->sites, s->site, .feature = s->label};
    vf_run run;
    vf_run_init(&run, NULL, threads);
    vf_verdict verdict;
    vf_verify(&run, &shapes, &sites, &s->settings, &verdict);
    assert_run_ok(&run);
    assert_int_equal(verdict.holds, verdict.fault[0] == 0);
    return verdict;
}

static vf_verdict judge(scene *s) {
    return judge_on(s, 1);
}

static void assert_deviation(vf_verdict verdict, bool holds, double expected) {
    if (verdict.holds != holds || fabs(verdict.deviation - expected) > 0.02 * expected + 1e-7)
        fail_msg("deviation %g, not %g: %s", verdict.deviation, expected, verdict.fault);
}

static void catches_every_deleted_moved_and_relabelled_site(void **state) {
    scene *s = *state;
    add_board(s, 4, (vf_vec2){500000, 4000000});
    assert_deviation(judge(s), true, 0);
    for (size_t i = 0; i < s->sites; i++) {
        vf_vec2 site = s->site[i];
        int32_t label = s->label[i];
        for (int32_t other = -1; other < 16; other++) {
            s->label[i] = other;
            assert_int_equal(judge(s).holds, other == label);
        }
        s->label[i] = label;
        s->site[i] = vf_add(site, (vf_vec2){3e-6, 3e-6});
        assert_false(judge(s).holds);
        s->sites--;
        s->site[i] = s->site[s->sites];
        s->label[i] = s->label[s->sites];
        assert_false(judge(s).holds);
        s->sites++;
        s->site[i] = site;
        s->label[i] = label;
    }
}

static void measures_the_deviation_on_both_sides_of_the_tolerance(void **state) {
    scene *s = *state;
    add_board(s, 1, (vf_vec2){0, 0});
    s->site[0].y -= 0.2; /* the cell now reaches 0.1 below the square */
    s->settings.tolerance = 0.1001;
    assert_deviation(judge(s), true, 0.1);
    s->settings.tolerance = 0.0999;
    assert_deviation(judge(s), false, 0.1);
    assert_float_equal(judge(s).where.y, -0.1, 1e-6);
}

static void sees_a_corner_that_no_probe_beside_an_edge_meets(void **state) {
    scene *s = *state;
    add_board(s, 1, (vf_vec2){0, 0});
    s->site[0].y -= 0.18;
    s->site[1].x -= 0.18;
    s->settings.tolerance = 0.1;
    assert_deviation(judge(s), false, 0.09 * sqrt(2));
}

static void a_swallowed_island_or_hole_counts_by_its_size(void **state) {
    scene *s = *state;
    add_board(s, 1, (vf_vec2){0, 0});
    add_path(s, (vf_vec2[]){{0.2, 0.2}, {0.2, 0.6}, {0.6, 0.6}, {0.6, 0.2}}, 4);
    s->settings.tolerance = 0.201;
    assert_true(judge(s).holds);
    s->settings.tolerance = 0.198;
    assert_deviation(judge(s), false, 0.2);
    s->settings.tolerance = 0.3;
    add_box(s, 50, 50, 50.5, 50.5);
    assert_true(judge(s).holds);
    add_box(s, 60, 60, 64, 64);
    assert_deviation(judge(s), false, 2);
}

/* One long polygon has the middle row of a board, and another covers all of the board. */
static void sees_a_swallowed_hole_whose_edges_are_buried(void **state) {
    scene *s = *state;
    add_box(s, 0, 0, 40, 6);
    add_box(s, 2, 2, 38, 4);
    for (int column = -1; column <= 20; column++)
        for (int row = -1; row <= 3; row++) {
            bool is_out = column < 0 || column == 20 || row < 0 || row == 3;
            bool is_inner = row == 1 && column > 0 && column < 19;
            add_site(s, 2 * column + 1, 2 * row + 1, is_out ? -1 : is_inner);
        }
    assert_deviation(judge(s), true, 0);
    add_path(s, (vf_vec2[]){{30.2, 2.2}, {30.2, 2.6}, {30.6, 2.6}, {30.6, 2.2}}, 4);
    assert_deviation(judge(s), false, 0.2);
    s->settings.drop_outside = true;
    assert_deviation(judge(s), false, 0.2);
}

static void sees_a_heap_that_has_no_sites(void **state) {
    scene *s = *state;
    add_board(s, 1, (vf_vec2){0, 0});
    for (int i = 0; i < 20; i++)
        add_box(s, 50 + 0.01 * i, 50 + 0.01 * i, 54 - 0.01 * i, 54 - 0.01 * i);
    assert_deviation(judge(s), false, 2);
}

/* The teeth hide every probe that runs along an edge. */
static void sees_a_swallowed_lake_with_a_toothed_shore(void **state) {
    scene *s = *state;
    add_board(s, 1, (vf_vec2){0, 0});
    vf_vec2 shore[200];
    for (int i = 0; i < 200; i++) {
        double radius = i % 2 ? 0.2 : 0.3, angle = -i * VF_PI / 100;
        shore[i] = (vf_vec2){0.5 + radius * cos(angle), 0.5 + radius * sin(angle)};
    }
    add_path(s, shore, 200);
    s->settings.tolerance = 0.05;
    assert_deviation(judge(s), false, 0.2);
}

static void overlaps_may_go_to_either_and_slivers_may_close(void **state) {
    scene *s = *state;
    add_board(s, 1, (vf_vec2){0, 0});
    add_box(s, 0.5, 0.5, 1.5, 1.5);
    add_box(s, 2 + 1e-7, 0, 2 + 9e-7, 2);
    assert_true(judge(s).holds);
    add_box(s, 2.5, 0.5, 3.5, 1.5);
    assert_deviation(judge(s), false, 0.5);
}

static void without_outside_sites_only_the_inside_is_judged(void **state) {
    scene *s = *state;
    add_box(s, 0, 0, 2, 2);
    add_box(s, 2, 0, 4, 2);
    add_site(s, 1, -5, 0);
    add_site(s, 3, -5, 1);
    assert_false(judge(s).holds);
    s->settings.drop_outside = true;
    assert_deviation(judge(s), true, 0);
    s->site[1].x += 0.2;
    assert_deviation(judge(s), false, 0.1);
}

static void rejects_sites_that_are_no_sites(void **state) {
    scene *s = *state;
    add_box(s, 9, 9, 9 + 1e-7, 9 + 1e-7);
    assert_non_null(strstr(judge(s).fault, "no sites"));
    add_board(s, 1, (vf_vec2){0, 0});
    add_site(s, 1, 1, 1);
    assert_non_null(strstr(judge(s).fault, "coincides"));
    s->site[s->sites - 1].x = NAN;
    assert_non_null(strstr(judge(s).fault, "not finite"));
    s->site[s->sites - 1].x = 100;
    s->label[s->sites - 1] = 2;
    assert_non_null(strstr(judge(s).fault, "names no polygon"));
}

static void lines_must_lie_along_borders(void **state) {
    scene *s = *state;
    s->lines = true;
    add_feature(s, (vf_vec2[]){{0, 0}, {2, 0}, {2, 2}}, 3);
    add_site(s, 1, 1, 0);
    add_site(s, 1, -1, 0);
    add_site(s, 3, 1, 0);
    assert_deviation(judge(s), true, 0);
    s->site[1].y -= 1e-6;
    assert_deviation(judge(s), true, 5e-7);
    s->site[1].y -= 0.2;
    assert_deviation(judge(s), false, 0.1);
}

static void a_thin_cell_may_not_cross_a_line(void **state) {
    scene *s = *state;
    s->lines = true;
    s->settings.tolerance = 0.1;
    add_feature(s, (vf_vec2[]){{0, 0}, {4, 0}}, 2);
    for (int i = 0; i <= 40; i++)
        add_site(s, i * 0.1, 1, 0);
    assert_false(judge(s).holds);
}

static void a_vertex_of_a_thousand_edges_on_any_threads(void **state) {
    scene *s = *state;
    const double step = 2 * VF_PI / 1000;
    for (int i = 0; i < 1000; i++) {
        double a = i * step, b = (i + 1) % 1000 * step, middle = a + step / 2;
        add_feature(s, (vf_vec2[]){{0, 0}, {cos(a), sin(a)}, {cos(b), sin(b)}}, 3);
        double outer = 2 * cos(step / 2) - 0.5;
        add_site(s, 0.5 * cos(middle), 0.5 * sin(middle), i);
        add_site(s, outer * cos(middle), outer * sin(middle), -1);
    }
    assert_true(judge(s).holds);
    s->site[777].x += 0.01;
    vf_verdict one = judge_on(s, 1), three = judge_on(s, 3);
    assert_false(one.holds);
    assert_string_equal(one.fault, three.fault);
}

/* Meridians and the equator are great circles; other parallels are not. */
static void the_sphere_has_no_seam_and_bends_parallels(void **state) {
    scene *s = *state;
    s->settings.metric = VF_METRIC_SPHERE;
    s->settings.tolerance = 1;
    add_box(s, 90, 0, 180, 90);
    add_box(s, -180, 0, -90, 90);
    for (int i = 0; i < 4; i++) {
        add_site(s, -135 + 90 * i, 40, i == 0 ? 1 : i == 3 ? 0 : -1);
        add_site(s, -135 + 90 * i, -40, -1);
    }
    assert_true(judge(s).holds);
    s->site[0].y += 1e-4;
    assert_false(judge(s).holds);
    s->site[0].y = 40;
    for (int i = 0; i < 10; i++)
        s->point[i].y = vf_max(s->point[i].y, 0.01);
    assert_deviation(judge(s), false, 1112);
}

int main(void) {
#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)
    const struct CMUnitTest tests[] = {
        TEST(catches_every_deleted_moved_and_relabelled_site),
        TEST(measures_the_deviation_on_both_sides_of_the_tolerance),
        TEST(sees_a_corner_that_no_probe_beside_an_edge_meets),
        TEST(a_swallowed_island_or_hole_counts_by_its_size),
        TEST(sees_a_swallowed_hole_whose_edges_are_buried),
        TEST(sees_a_heap_that_has_no_sites),
        TEST(sees_a_swallowed_lake_with_a_toothed_shore),
        TEST(overlaps_may_go_to_either_and_slivers_may_close),
        TEST(without_outside_sites_only_the_inside_is_judged),
        TEST(rejects_sites_that_are_no_sites),
        TEST(lines_must_lie_along_borders),
        TEST(a_thin_cell_may_not_cross_a_line),
        TEST(a_vertex_of_a_thousand_edges_on_any_threads),
        TEST(the_sphere_has_no_seam_and_bends_parallels),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
