/* Polygons and extra lines in one graph. */
#include "core/base/random.h"
#include "support/graph_checks.h"
#include "support/testing.h"

typedef struct lined_case {
    graph_case polygons, lines;
} lined_case;

static void begin(lined_case *c) {
    graph_case_init(&c->polygons);
    graph_case_init(&c->lines);
    c->lines.lines = true;
}

static void build(lined_case *c) {
    graph_case *p = &c->polygons;
    assert_true(graph_case_build(&c->lines) && graph_case_build(p));
    vf_pslg_free(&p->graph);
    assert_true(vf_source_add_lines(&p->run, &c->lines.source.shapes, &p->settings, &p->source));
    assert_true(vf_graph_build(&p->run, &p->source, &p->settings, NULL, &p->graph, &p->repairs));
}

static void end(lined_case *c) {
    graph_case_free(&c->polygons);
    graph_case_free(&c->lines);
}

static double length_of_line(const vf_pslg *graph, int32_t line, int32_t left, int32_t right) {
    double length = 0;
    for (int32_t h = 0; h < 2 * graph->edge_count; h++)
        if (graph->edge_line[h / 2] == line && graph->face_feature[graph->face[h]] == left &&
            graph->face_feature[graph->face[h ^ 1]] == right && (left != right || h % 2))
            length += vf_length(
                vf_sub(graph->vertex[graph->origin[h]], graph->vertex[graph->origin[h ^ 1]]));
    return length;
}

static void lines_cross_follow_end_and_leave(void **state) {
    (void)state;
    lined_case c;
    begin(&c);
    graph_case_box(&c.polygons, 0, 0, 4, 4);
    graph_case_box(&c.polygons, 4, 0, 8, 4);
    GRAPH_FEATURE(&c.lines, {1, 1}, {11, 1});
    GRAPH_FEATURE(&c.lines, {4, 2}, {4, 3});
    GRAPH_FEATURE(&c.lines, {20, 20}, {20, 25});
    build(&c);
    const vf_pslg *graph = &c.polygons.graph;
    assert_true(length_of_line(graph, 0, 0, 0) == 3 && length_of_line(graph, 0, 1, 1) == 4);
    assert_true(length_of_line(graph, 0, -1, -1) == 3 && length_of_line(graph, 1, 0, 1) == 1);
    assert_true(length_of_line(graph, 2, -1, -1) == 5 && length_of_line(graph, -1, 0, 1) == 3);
    assert_int_equal(graph->face_count, 4);
    assert_int_equal(c.polygons.repairs.count[VF_REPAIR_CROSSING], 0);
    end(&c);
}

static void a_border_moves_onto_a_line_beside_it(void **state) {
    (void)state;
    lined_case c;
    begin(&c);
    graph_case_box(&c.polygons, 0, 0, 4, 4);
    graph_case_box(&c.polygons, 4, 0, 8, 4);
    GRAPH_FEATURE(&c.lines, {4.04, -1}, {4.04, 5});
    c.polygons.settings.tolerance = 0.1;
    build(&c);
    assert_true(length_of_line(&c.polygons.graph, 0, 0, 1) > 3.9);
    assert_true(length_of_line(&c.polygons.graph, -1, 0, 1) == 0);
    end(&c);
}

/* Whether an edge of some line is near the place, even after it has moved by its slack. */
static bool is_on_a_line(const vf_pslg *graph, vf_vec2 place, double tolerance) {
    const vf_surface plane = {0};
    for (int32_t e = 0; e < graph->edge_count; e++)
        if (graph->edge_line[e] >= 0 &&
            vf_surface_distance(&plane, vf_surface_point(&plane, place),
                                vf_surface_point(&plane, graph->vertex[graph->origin[2 * e]]),
                                vf_surface_point(&plane, graph->vertex[graph->origin[2 * e + 1]])) +
                    graph->slack[e] <=
                tolerance * 1.0001)
            return true;
    return false;
}

static void random_walks_stay_within_the_tolerance(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 60; seed++) {
        vf_random random = {seed};
        lined_case c;
        begin(&c);
        for (int i = 0; i < 6; i++)
            graph_case_box(&c.polygons, i, vf_random_unit(&random), i + 1, 3);
        vf_vec2 walks[4][12];
        for (int w = 0; w < 4; w++) {
            vf_vec2 at = {w + 1, 2};
            for (int i = 0; i < 12; i++) {
                walks[w][i] = at;
                at.x += (vf_random_unit(&random) - 0.5) * (i % 3 ? 1 : 0);
                at.y += vf_random_unit(&random) - 0.5;
            }
            graph_case_feature(&c.lines, walks[w], 12);
        }
        c.polygons.settings.tolerance = seed % 3 ? 0.03 * (double)(seed % 10 + 1) : 0;
        build(&c);
        assert_graph_faithful(&c.polygons);
        for (int w = 0; w < 4; w++)
            for (int i = 0; i < 12; i++)
                assert_true(
                    is_on_a_line(&c.polygons.graph, walks[w][i], c.polygons.settings.tolerance));
        end(&c);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(lines_cross_follow_end_and_leave),
                                       cmocka_unit_test(a_border_moves_onto_a_line_beside_it),
                                       cmocka_unit_test(random_walks_stay_within_the_tolerance)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
