/* The search stops at its budget where moves are dear, and is far from it on ordinary borders. */
#include "solver/solver_case.h"

#include "core/solver/search/compact.h"
#include "core/solver/search/pass.h"
#include "core/solver/structure/structure.h"

#define OVERSHOOT 1.02 /* each shard finishes the move in hand */

static void add_comb(solver_case *s) {
    enum {
        TEETH = 100
    };
    vf_vec2 ring[2 + 4 * TEETH] = {{2 * TEETH, -1}, {0, -1}}, *corner = ring + 2;
    vf_random random = {1};
    for (int x = 0; x < 2 * TEETH; x += 2) {
        double length = 200 + 200 * vf_random_unit(&random);
        *corner++ = (vf_vec2){x, length};
        *corner++ = (vf_vec2){x + 1, length};
        *corner++ = (vf_vec2){x + 1, 0};
        *corner++ = (vf_vec2){x + 2, 0};
    }
    graph_case_feature(&s->layer, ring, 2 + 4 * TEETH);
}

static void a_comb_spends_the_budget_and_no_more(void **fixture) {
    solver_case *s = *fixture;
    add_comb(s);
    cover_with_sentinels(s);
    size_t before = count_sites(s);
    double budget = search_budget(&s->graph, VF_EFFORT_NORMAL, &s->cover);
    assert_true(compact_cover(s->run, &s->graph, VF_EFFORT_NORMAL, &s->cover));
    assert_int_in_range(s->cover.work, 0.9 * budget, OVERSHOOT * budget);
    assert_true(count_sites(s) < 0.8 * (double)before);
    assert_cover_holds(s);
}

static void a_coast_needs_little_of_it(void **fixture) {
    solver_case *s = *fixture;
    add_island(s, (vf_vec2){0, 0}, 100);
    cover_with_sentinels(s);
    double budget = search_budget(&s->graph, VF_EFFORT_NORMAL, &s->cover);
    assert_true(compact_cover(s->run, &s->graph, VF_EFFORT_NORMAL, &s->cover));
    assert_int_in_range(s->cover.work, 1, budget / 4);
}

/* Equal wedges have generators, but at these lengths the verges round them will not close. */
static void a_rose_leaves_some_for_the_search(void **fixture) {
    enum {
        WEDGES = 60
    };
    solver_case *s = *fixture;
    vf_random random = {3};
    for (int i = 0; i < WEDGES; i++) {
        double length = 10 + 40 * vf_random_unit(&random), step = 2 * VF_PI / WEDGES;
        GRAPH_FEATURE(&s->layer, {0, 0}, {length * cos(i * step), length * sin(i * step)},
                      {length * cos((i + 1) * step), length * sin((i + 1) * step)});
    }
    cover_with_sentinels(s);
    double budget = search_budget(&s->graph, VF_EFFORT_NORMAL, &s->cover);
    assert_true(adopt_structure(s->run, &s->graph, &s->cover));
    assert_int_in_range(s->cover.work, 1, 0.65 * budget);
    assert_cover_holds(s);
}

static void a_pass_is_charged_for_the_busier_of_two_threads(void **fixture) {
    (void)fixture;
    two_threads threads = {0};
    for (const double *work = (double[]){5, 2, 2, 3, 0}; *work > 0; work++)
        two_threads_add(&threads, *work);
    assert_true(threads.busier == 7 && threads.idler == 5);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        SOLVER_TEST(a_comb_spends_the_budget_and_no_more),
        SOLVER_TEST(a_coast_needs_little_of_it),
        SOLVER_TEST(a_rose_leaves_some_for_the_search),
        SOLVER_TEST(a_pass_is_charged_for_the_busier_of_two_threads),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
