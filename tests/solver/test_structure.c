/* The structure step finds the generators of a grid, and leaves all else to the search. */
#include "solver/solver_case.h"

#include "core/solver/structure/generators.h"
#include "core/solver/structure/structure.h"

static size_t adopt_and_count_settled(solver_case *s) {
    cover_with_sentinels(s);
    assert_true(adopt_structure(s->run, &s->graph, &s->cover));
    assert_cover_holds(s);
    size_t settled = 0;
    for (size_t e = 0; e < s->graph.edge.count; e++)
        settled += s->cover.visits[e] == SETTLED;
    return settled;
}

static void the_generators_of_a_grid_are_its_centres(void **fixture) {
    solver_case *s = *fixture;
    add_grid(s, 5, 4);
    cover_with_sentinels(s);
    generators found = {0};
    assert_true(find_generators(s->run, &s->graph, &found));
    assert_int_equal(found.found_count, 20);
    for (int32_t face = 0; face < found.face_count; face++) {
        if (!found.of_face[face].found)
            continue;
        int32_t feature = s->layer.graph.face_feature[face], x = feature / 4, y = feature % 4;
        assert_true(distance2(found.of_face[face].at, (point){{x + 0.5, y + 0.5}}) < 1e-20);
    }
    generators_free(&found);
}

static void a_grid_takes_a_site_a_square_and_their_images(void **fixture) {
    solver_case *s = *fixture;
    add_grid(s, 5, 4);
    assert_int_equal(adopt_and_count_settled(s), 5 * 5 + 6 * 4);
    assert_int_equal(count_sites(s), 5 * 4 + 2 * (5 + 4));
}

static void a_neighbour_makes_way_for_the_images(void **fixture) {
    solver_case *s = *fixture;
    add_grid(s, 5, 4);
    GRAPH_FEATURE(&s->layer, {5.7, 1.3}, {7.5, 0.9}, {6.6, 2.7});
    assert_int_equal(adopt_and_count_settled(s), 5 * 5 + 6 * 4);
}

/* The triangle is so close that no search can keep the generator beside it. */
static void a_region_gives_way_only_where_it_must(void **fixture) {
    solver_case *s = *fixture;
    add_grid(s, 5, 4);
    GRAPH_FEATURE(&s->layer, {5.01, 1.2}, {5.9, 1.7}, {5.02, 1.8});
    assert_int_in_range(adopt_and_count_settled(s), 30, 48);
}

static void a_ragged_island_has_none(void **fixture) {
    add_island(*fixture, (vf_vec2){0, 0}, 30);
    assert_int_equal(adopt_and_count_settled(*fixture), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        SOLVER_TEST(the_generators_of_a_grid_are_its_centres),
        SOLVER_TEST(a_grid_takes_a_site_a_square_and_their_images),
        SOLVER_TEST(a_neighbour_makes_way_for_the_images),
        SOLVER_TEST(a_region_gives_way_only_where_it_must),
        SOLVER_TEST(a_ragged_island_has_none),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
