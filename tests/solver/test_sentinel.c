/* Trails of sentinels draw together in stacks of long edges. Without leaning, the star takes 370
 * sites for each edge, and the rings 59. */
#include "solver/solver_case.h"

static vf_vec2 polar(double radius, double turns) {
    return (vf_vec2){radius * cos(2 * VF_PI * turns), radius * sin(2 * VF_PI * turns)};
}

static void assert_sentinels_within(solver_case *s, size_t per_edge) {
    cover_with_sentinels(s);
    assert_cover_holds(s);
    assert_int_in_range(count_sites(s) / s->graph.edge.count, 4, per_edge);
}

static void trails_do_not_wind_round_a_star(void **fixture) {
    enum {
        CORNERS = 300
    };
    solver_case *s = *fixture;
    vf_random random = {1};
    vf_vec2 ring[CORNERS];
    for (int i = 0; i < CORNERS; i++)
        ring[i] = polar((i % 2 ? 10 : 1) * (4 + vf_random_unit(&random)), (double)i / CORNERS);
    graph_case_feature(&s->layer, ring, CORNERS);
    assert_sentinels_within(s, 220);
}

static void trails_merge_across_nested_rings(void **fixture) {
    enum {
        CORNERS = 8,
        RINGS = 120
    };
    solver_case *s = *fixture;
    for (int k = 0; k < RINGS; k++)
        for (int i = 0; i < CORNERS; i++) {
            double from = (double)i / CORNERS, to = (double)((i + 1) % CORNERS) / CORNERS;
            GRAPH_FEATURE(&s->layer, polar(10 + k, from), polar(11 + k, from), polar(11 + k, to),
                          polar(10 + k, to));
        }
    assert_sentinels_within(s, 50);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        SOLVER_TEST(trails_do_not_wind_round_a_star),
        SOLVER_TEST(trails_merge_across_nested_rings),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
