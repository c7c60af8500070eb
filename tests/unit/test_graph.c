/* The source and the graph on layers whose answers are known. */
#include "support/testing.h"

#include <string.h>

#include "core/base/random.h"
#include "support/graph_checks.h"

static int start_case(void **state) {
    graph_case *c = *state = malloc(sizeof *c);
    if (c)
        graph_case_init(c);
    return c ? 0 : -1;
}

static int end_case(void **state) {
    graph_case_free(*state);
    free(*state);
    return 0;
}

static void build_large(graph_case *c, int32_t edges, int32_t faces) {
    graph_case_build(c);
    assert_run_ok(&c->run);
    if (edges >= 0)
        assert_int_equal(c->graph.edge_count, edges);
    if (faces >= 0)
        assert_int_equal(c->graph.face_count, faces);
}

/* A count of -1 is not compared. */
static void build(graph_case *c, int32_t edges, int32_t faces) {
    build_large(c, edges, faces);
    assert_graph_sound(
        c, c->settings.convexify == VF_CHOICE_YES || c->settings.drop_outside ? 1e-9 : 1.0 / 64);
    assert_graph_faithful(c);
}

static void assert_refused(graph_case *c, vorofit_status status, const char *words) {
    assert_false(graph_case_build(c));
    assert_int_equal(c->run.error.status, status);
    if (!strstr(c->run.error.message, words))
        fail_msg("\"%s\" lacks \"%s\"", c->run.error.message, words);
}

/* A ring around a centre whose radius is `low` or, at random, up to `high`. */
static void add_round_ring(graph_case *c, vf_vec2 centre, size_t count, double low, double high) {
    vf_vec2 *points = calloc(count, sizeof *points);
    vf_random random = {count};
    for (size_t i = 0; points && i < count; i++) {
        double angle = 2 * VF_PI * (double)i / (double)count;
        double radius = low + (high - low) * vf_random_unit(&random);
        points[i] = vf_add(centre, (vf_vec2){radius * cos(angle), radius * sin(angle)});
    }
    graph_case_ring(c, points, count);
    free(points);
}

static void clean_input_keeps_its_coordinates_and_all_its_slack(void **state) {
    graph_case *c = *state;
    graph_case_box(c, 0.1, 0.1, 0.7, 0.3);
    GRAPH_FEATURE(c, {0.1, 0.3}, {0.1, 0.9}, {0.1, 0.9}, {0.7, 0.3}, {0.1, 0.3});
    build(c, 6, 3);
    assert_int_equal(c->source.edge_count, 6);
    for (int32_t v = 0; v < c->graph.vertex_count; v++)
        assert_true(c->graph.vertex[v].x == 0.1 || c->graph.vertex[v].x == 0.7);
    for (int32_t e = 0; e < c->graph.edge_count; e++)
        assert_true(c->graph.slack[e] == c->settings.tolerance);
    for (int kind = 0; kind < VF_REPAIR_KINDS; kind++)
        assert_int_equal(c->repairs.count[kind], 0);
}

static void each_repair_is_counted_and_placed(void **state) {
    graph_case *c = *state;
    c->settings.keep_graph = true;
    graph_case_box(c, 0, 0, 2, 2);
    GRAPH_FEATURE(c, {2, 1e-12}, {3, 0}, {3, 1}, {2, 1});
    graph_case_box(c, -1, -1, 1, 1);
    GRAPH_FEATURE(c, {5, 0}, {7, 2}, {7, 0}, {5, 2});
    GRAPH_FEATURE(c, {0, 5}, {NAN, 5}, {1, 6});
    GRAPH_FEATURE(c, {0, 5}, {1, 6}, {2, 7});
    graph_case_end_feature(c);
    build(c, -1, 6);
    const int64_t expected[VF_REPAIR_KINDS] = {
        [VF_REPAIR_NOT_FINITE] = 1, [VF_REPAIR_EMPTY] = 2,      [VF_REPAIR_INVALID] = 1,
        [VF_REPAIR_SNAPPED] = 1,    [VF_REPAIR_T_JUNCTION] = 1, [VF_REPAIR_CROSSING] = 2,
        [VF_REPAIR_OVERLAP] = 1};
    assert_memory_equal(c->repairs.count, expected, sizeof expected);
    assert_int_equal(c->repairs.places.count, 8);
    assert_true(c->repairs.places.at[0].feature == 3 && c->repairs.places.at[0].where.x == 6);
    assert_string_equal(c->notices, "skipped 1 feature with NaN or infinite coordinates: FID 4\n"
                                    "skipped 2 features with no area: FID 5, 6\n");
}

static void the_overlap_rule_picks_the_owner(void **state) {
    graph_case *c = *state;
    graph_case_box(c, 0, 0, 5, 5);
    graph_case_box(c, 4, 4, 6, 6);
    graph_case_box(c, 3, 3, 9, 9);
    const int32_t owner[] = {
        [VF_OVERLAP_SMALLEST] = 1, [VF_OVERLAP_FIRST] = 0, [VF_OVERLAP_LAST] = 2};
    for (int rule = 0; rule < VF_OVERLAP_ERROR; rule++) {
        c->settings.overlap = (vf_overlap)rule;
        build(c, -1, -1);
        assert_int_equal(graph_feature_at(c, (vf_vec2){4.5, 4.4}), owner[rule]);
    }
    assert_non_null(strstr(c->notices, "no site names 1 feature covered by others"));
    c->settings.overlap = VF_OVERLAP_ERROR;
    assert_refused(c, VOROFIT_ERROR_INPUT, "features 0 and 2 overlap at (");
}

static void an_overlap_within_the_tolerance_is_no_error(void **state) {
    graph_case *c = *state;
    graph_case_box(c, 0, 0, 10.1, 10);
    graph_case_box(c, 10, 0, 20, 10);
    c->settings.overlap = VF_OVERLAP_ERROR;
    c->settings.tolerance = 0.2;
    build(c, 7, 3);
    c->settings.tolerance = 0.05;
    assert_refused(c, VOROFIT_ERROR_INPUT, "--overlap");
}

static void lines_keep_dead_ends_and_their_own_vertices(void **state) {
    graph_case *c = *state;
    c->lines = true;
    GRAPH_FEATURE(c, {0, 0}, {1, 0}, {4, 0});
    GRAPH_FEATURE(c, {4, 0}, {6, 0});
    GRAPH_FEATURE(c, {2, -1}, {2, 1});
    GRAPH_FEATURE(c, {9, 9}, {9, 9 + 1e-12});
    build(c, 6, 1);
    int edges_of[4] = {0};
    for (int32_t e = 0; e < 6; e++)
        edges_of[c->graph.edge_feature[e]]++;
    assert_memory_equal(edges_of, ((int[]){2, 1, 2, 1}), sizeof edges_of);
}

static void bad_arrays_are_refused(void **state) {
    graph_case *c = *state;
    const size_t one[] = {0, 1}, backwards[] = {3, 0}, huge[] = {0, SIZE_MAX};
    const double xy[6] = {0};
    const vorofit_shapes cases[] = {
        {1, NULL, one, one, xy, NULL},      {1, one, one, NULL, xy, NULL},
        {1, one, one, one, NULL, NULL},     {1, backwards, one, one, xy, NULL},
        {1, one, backwards, one, xy, NULL}, {1, one, one, huge, xy, NULL},
        {0, NULL, NULL, NULL, NULL, NULL},  {1, one, one, one, xy, NULL}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        vf_run_init(&c->run, NULL, 1);
        assert_false(vf_source_build(&c->run, &cases[i], &c->settings, &c->source, &c->repairs));
        assert_true(vf_failed(&c->run));
        vf_source_free(&c->source);
    }
}

static void what_doubles_cannot_hold_is_refused(void **state) {
    graph_case *c = *state;
    graph_case_box(c, 1e-320, 0, 600, 1);
    build(c, 4, 2);
    c->settings.tolerance = 1e-13;
    assert_refused(c, VOROFIT_ERROR_INPUT, "--tolerance 1e-10 or more");
    c->settings.metric = VF_METRIC_SPHERE;
    assert_refused(c, VOROFIT_ERROR_INPUT, "-t_srs EPSG:4326");
    c->settings.metric = VF_METRIC_PLANE;
    graph_case_box(c, 0, 0, 1e300, 1);
    assert_refused(c, VOROFIT_ERROR_INPUT, "feature 1 has the point (1e+300");
}

static void a_layer_smaller_than_the_tolerance_is_kept(void **state) {
    graph_case *c = *state;
    graph_case_box(c, 1e7, 1e7, 1e7 + 1e-4, 1e7 + 1e-4);
    build_large(c, 4, 2);
    graph_case_box(c, 0, 0, 1, 1);
    c->settings.tolerance = 100;
    build(c, 3, 2);
}

static void the_edge_limit_counts_crossings(void **state) {
    graph_case *c = *state;
    c->lines = true;
    for (int i = 1; i <= 30; i++) {
        GRAPH_FEATURE(c, {i, 0}, {i, 31});
        GRAPH_FEATURE(c, {0, i}, {31, i});
    }
    const int64_t too_few[] = {59, 100, 1859};
    for (int i = 0; i < 3; i++) {
        c->settings.max_edges = too_few[i];
        assert_refused(c, VOROFIT_ERROR_LIMIT, "--max-edges");
    }
    c->settings.max_edges = 1860;
    build_large(c, 1860, 29 * 29 + 1);
}

static void a_scribble_is_refused_before_it_is_repaired(void **state) {
    graph_case *c = *state;
    vf_random random = {1};
    double xy[1600];
    for (int i = 0; i < 1600; i++)
        xy[i] = vf_random_unit(&random);
    graph_case_feature(c, (const vf_vec2 *)xy, 800);
    assert_refused(c, VOROFIT_ERROR_LIMIT, "feature 0 crosses itself");
}

static void large_polygons_are_checked_too(void **state) {
    graph_case *c = *state;
    add_round_ring(c, (vf_vec2){0, 0}, 5000, 9, 10);
    add_round_ring(c, (vf_vec2){0, 0}, 4, 1, 1);
    graph_case_end_feature(c);
    build_large(c, 5004, 3);
    assert_int_equal(c->repairs.count[VF_REPAIR_INVALID], 0);
    add_round_ring(c, (vf_vec2){30, 0}, 5000, 10, 10);
    add_round_ring(c, (vf_vec2){50, 0}, 4, 1, 1);
    graph_case_end_feature(c);
    build_large(c, 10008, 5);
    assert_int_equal(c->repairs.count[VF_REPAIR_INVALID], 1);
    assert_int_equal(graph_feature_at(c, (vf_vec2){50.1, 0.2}), 1);
}

static void the_spokes_of_a_hub_still_meet_each_other(void **state) {
    graph_case *c = *state;
    c->lines = true;
    for (int i = 0; i < 100; i++)
        GRAPH_FEATURE(c, {0, 0}, {i, 100});
    GRAPH_FEATURE(c, {0, 0}, {25, 50});
    GRAPH_FEATURE(c, {-1, 80}, {100, 80});
    build(c, 301, -1);
}

static void convex_pieces_surround_holes(void **state) {
    graph_case *c = *state;
    c->settings.convexify = VF_CHOICE_YES;
    GRAPH_FEATURE(c, {20, 0}, {22, 0}, {22, 1}, {21, 1}, {21, 2}, {20, 2});
    build(c, -1, -1);
    assert_true(c->graph.edge_count == 7 || c->graph.edge_count == 8);
    graph_case_ring(c, (const vf_vec2[]){{0, 0}, {9, 0}, {9, 9}, {0, 9}}, 4);
    graph_case_ring(c, (const vf_vec2[]){{0, 0}, {3, 1}, {3, 3}}, 3);
    graph_case_ring(c, (const vf_vec2[]){{3, 3}, {6, 3}, {6, 6}}, 3);
    graph_case_ring(c, (const vf_vec2[]){{2, 6}, {3, 6}, {3, 7}}, 3);
    graph_case_end_feature(c);
    build(c, -1, -1);
    assert_graph_convex(c);
}

static void a_face_with_many_holes_is_sliced_first(void **state) {
    graph_case *c = *state;
    c->settings.convexify = VF_CHOICE_YES;
    add_round_ring(c, (vf_vec2){15, 15}, 5, 40, 40);
    for (int x = 0; x < 25; x++)
        for (int y = 0; y < 25; y++)
            add_round_ring(c, (vf_vec2){x, y}, 5, 0.2, 0.4);
    graph_case_end_feature(c);
    build_large(c, -1, -1);
    assert_graph_convex(c);
    assert_int_equal(graph_feature_at(c, (vf_vec2){7.01, 7.02}), VF_NO_FEATURE);
    assert_int_equal(graph_feature_at(c, (vf_vec2){7.51, 7.52}), 0);
}

/* A regular polygon within d of the unit circle needs pi / acos((1 - d) / (1 + d)) sides. */
static void a_circle_gets_nearly_the_fewest_edges(void **state) {
    graph_case *c = *state;
    add_round_ring(c, (vf_vec2){0, 0}, 2000, 1, 1);
    graph_case_end_feature(c);
    for (int i = 0; i < 4; i++) {
        double d = c->settings.tolerance = 1e-3 * pow(4, i);
        build(c, -1, 2);
        assert_true(c->graph.edge_count <= 1.15 * VF_PI / acos((1 - d) / (1 + d)) + 1);
    }
}

static void islands_holes_and_spikes_within_the_tolerance_go(void **state) {
    graph_case *c = *state;
    graph_case_ring(
        c,
        (const vf_vec2[]){
            {0, 0}, {99, 0}, {99, 50}, {160, 50}, {160, 51}, {99, 51}, {99, 99}, {0, 99}},
        8);
    graph_case_ring(c, (const vf_vec2[]){{10, 10}, {70, 10}, {70, 11.5}, {10, 11.5}}, 4);
    graph_case_end_feature(c);
    graph_case_box(c, 0, 120, 1.5, 121.5);
    c->settings.tolerance = 1;
    build(c, 4, 2);
    assert_int_equal(c->repairs.count[VF_REPAIR_SLIVER], 2);
    c->settings.drop_outside = true;
    build(c, 12, 3);
}

static void gaps_between_neighbours_are_closed(void **state) {
    graph_case *c = *state;
    c->settings.tolerance = 1;
    for (int x = 0; x < 4; x++)
        for (int y = 0; y < 4; y++)
            graph_case_box(c, 50 * x, 50 * y, 50 * x + 49.8, 50 * y + 49.8);
    build(c, 40, 17);
    c->settings.tolerance = 0.25;
    build(c, 40, 17);
}

static void junctions_stay_where_they_are(void **state) {
    graph_case *c = *state;
    c->settings.tolerance = 1;
    GRAPH_FEATURE(c, {0, 0}, {-50, 50}, {-50, -50});
    GRAPH_FEATURE(c, {1, 0}, {50, -50}, {50, 50});
    GRAPH_FEATURE(c, {0, 0}, {1, 0}, {50, 50}, {-50, 50});
    GRAPH_FEATURE(c, {1, 0}, {0, 0}, {-50, -50}, {50, -50});
    build(c, 9, 5);
    for (int32_t e = 0; e < 9; e++)
        assert_true(c->graph.slack[e] == 1);
}

static void the_seam_is_sewn(void **state) {
    graph_case *c = *state;
    c->settings.metric = VF_METRIC_SPHERE;
    c->settings.tolerance = 100;
    graph_case_ring(c, (const vf_vec2[]){{179.9, 0}, {179.9999, 0}, {179.9999, 0.1}, {179.9, 0.1}},
                    4);
    assert_true(vf_rings_end_part(&c->run, &c->rings));
    graph_case_box(c, -180.00000000000006, 1e-5, -179.9, 0.1);
    build(c, 4, 2);
    graph_case_box(c, 179.9, 5, 180, 5.1);
    graph_case_box(c, -180, 5, -179.9, 5.1);
    build(c, 11, 4);
}

static void a_cap_has_no_edge_at_its_pole(void **state) {
    graph_case *c = *state;
    c->settings.metric = VF_METRIC_SPHERE;
    c->settings.tolerance = 5000;
    graph_case_box(c, -180, -90, 180, -70);
    build(c, -1, 2);
    assert_int_equal(graph_feature_at(c, (vf_vec2){0, -90}), 0);
    for (int32_t v = 0; v < c->graph.vertex_count; v++)
        assert_true(fabs(c->graph.vertex[v].y + 70) < 0.05);
    graph_case_box(c, -180, -70, 180, 90);
    build(c, -1, 2);
    assert_int_equal(graph_feature_at(c, (vf_vec2){0, 90}), 1);
}

static void the_whole_sphere_is_one_face(void **state) {
    graph_case *c = *state;
    c->settings.metric = VF_METRIC_SPHERE;
    graph_case_box(c, -180, -90, 180, 90);
    build(c, 0, 1);
    assert_int_equal(c->graph.face_feature[0], 0);
}

static int cancel_late(const char *stage, double done, void *user) {
    (void)stage;
    ((graph_case *)user)->run.last_report = 0;
    return done < 0.5;
}

static void a_build_can_be_cancelled(void **state) {
    graph_case *c = *state;
    c->settings.tolerance = 0.01;
    c->run.callbacks = (vf_callbacks){.progress = cancel_late, .progress_user = c};
    add_round_ring(c, (vf_vec2){0, 0}, 100, 9, 10);
    graph_case_end_feature(c);
    assert_refused(c, VOROFIT_ERROR_CANCELLED, "cancelled");
}

#define CASE(test) cmocka_unit_test_setup_teardown(test, start_case, end_case)

/* The ring's first point snaps to the box's corner. Its last is nearer, but comes too late. */
static void a_ring_stays_closed_when_its_first_point_snaps(void **state) {
    (void)state;
    graph_case c;
    graph_case_init(&c);
    c.settings.tolerance = 8e-9; /* the reach is 1e-9 */
    graph_case_box(&c, -10, -10, 0, 0);
    GRAPH_FEATURE(&c, {0.8e-9, 0}, {10, -10}, {10, 10}, {1, 10}, {0.9e-9, 0.6e-9});
    assert_true(graph_case_build(&c));
    assert_graph_faithful(&c);
    assert_int_equal(graph_feature_at(&c, (vf_vec2){5, 5}), 1);
    graph_case_free(&c);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_ring_stays_closed_when_its_first_point_snaps),
        CASE(clean_input_keeps_its_coordinates_and_all_its_slack),
        CASE(each_repair_is_counted_and_placed),
        CASE(the_overlap_rule_picks_the_owner),
        CASE(an_overlap_within_the_tolerance_is_no_error),
        CASE(lines_keep_dead_ends_and_their_own_vertices),
        CASE(bad_arrays_are_refused),
        CASE(what_doubles_cannot_hold_is_refused),
        CASE(a_layer_smaller_than_the_tolerance_is_kept),
        CASE(the_edge_limit_counts_crossings),
        CASE(a_scribble_is_refused_before_it_is_repaired),
        CASE(large_polygons_are_checked_too),
        CASE(the_spokes_of_a_hub_still_meet_each_other),
        CASE(convex_pieces_surround_holes),
        CASE(a_face_with_many_holes_is_sliced_first),
        CASE(a_circle_gets_nearly_the_fewest_edges),
        CASE(islands_holes_and_spikes_within_the_tolerance_go),
        CASE(gaps_between_neighbours_are_closed),
        CASE(junctions_stay_where_they_are),
        CASE(the_seam_is_sewn),
        CASE(a_cap_has_no_edge_at_its_pole),
        CASE(the_whole_sphere_is_one_face),
        CASE(a_build_can_be_cancelled),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
