/* The graph of a layer that is large enough for its searches to be shared out. */
#include "core/base/random.h"
#include "core/geom/strip_tree.h"
#include "support/graph_checks.h"
#include "support/testing.h"

enum {
    RING_POINTS = VF_PART_STICKS,
    ISLANDS = 40,
    SLATS = 80 /* so that one part has more crossings than it may keep */
};

/* The second ring wavers about the first, from too near to tell apart to well off it. */
static void add_rings(graph_case *c) {
    static vf_vec2 ring[RING_POINTS];
    vf_random random = {1};
    for (int copy = 0; copy < 2; copy++) {
        for (int i = 0; i < RING_POINTS; i++) {
            double angle = 2 * VF_PI * i / RING_POINTS, sway = pow(10, -9 + 7.0 * i / RING_POINTS);
            double radius = 100 + (i % 8 == 0) * copy * sway * (vf_random_unit(&random) - 0.5);
            ring[i] = (vf_vec2){radius * cos(angle), radius * sin(angle)};
        }
        graph_case_feature(c, ring, RING_POINTS);
    }
}

static void build(graph_case *c, int threads) {
    graph_case_init(c);
    c->run.threads = threads;
    add_rings(c);
    for (int i = 0; i < ISLANDS; i++) {
        vf_vec2 at = {(90 + i % 2 * 20) * cos(i), (90 + i % 2 * 20) * sin(i)};
        graph_case_box(c, at.x, at.y, at.x + 0.1, at.y + 0.1);
    }
    for (int i = 0; i < SLATS / 2; i++) {
        graph_case_box(c, i / 64.0, -0.1, (i + 0.5) / 64, 1);
        graph_case_box(c, -0.1, i / 64.0, 1, (i + 0.5) / 64);
    }
    GRAPH_FEATURE(c, {10, 10}, {12, 12}, {12, 10}, {10, 12}, {10, 10});
    GRAPH_FEATURE(c, {NAN, 10}, {22, 12}, {22, 10}, {NAN, 10});
    GRAPH_FEATURE(c, {30, 10}, {32, 12}, {30, 10});
    assert_true(graph_case_build(c));
}

static void any_number_of_threads_gives_the_same_graph(void **state) {
    (void)state;
    static graph_case one, three;
    build(&one, 1);
    build(&three, 3);
    const vf_pslg *a = &one.graph, *b = &three.graph;
    assert_true(one.repairs.count[VF_REPAIR_CROSSING] > VF_PART_STICKS);
    assert_int_equal(one.repairs.count[VF_REPAIR_INVALID], 1);
    assert_memory_equal(one.repairs.count, three.repairs.count, sizeof one.repairs.count);
    assert_int_equal(a->vertex_count, b->vertex_count);
    assert_int_equal(a->edge_count, b->edge_count);
    assert_memory_equal(a->vertex, b->vertex, (size_t)a->vertex_count * sizeof *a->vertex);
    assert_memory_equal(a->origin, b->origin, 2 * (size_t)a->edge_count * sizeof *a->origin);
    assert_memory_equal(a->face, b->face, 2 * (size_t)a->edge_count * sizeof *a->face);
    graph_case_free(&one);
    graph_case_free(&three);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_number_of_threads_gives_the_same_graph)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
