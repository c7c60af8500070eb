/* A small planar layer with its first cover, for testing the solver's parts one by one. */
#ifndef TESTS_SOLVER_SOLVER_CASE_H
#define TESTS_SOLVER_SOLVER_CASE_H

/* First, as the graph's headers have variables with the names of the solver's types. */
#include "support/graph_checks.h"
#include "support/testing.h"

#include "core/solver/cover/check.h"
#include "core/solver/search/searcher.h"
#include "core/solver/search/sharding.h"

typedef struct solver_case {
    graph_case layer;
    vf_run *run;
    vf_problem problem;
    vf_step_report report; /* the last one */
    solver_graph graph;
    cover cover;
    sharding sharding;
    shard_cover shard_cover;
    beam beam;
} solver_case;

/* For cmocka: the fixture is a solver_case with no features yet. */
int solver_case_new(void **fixture);
int solver_case_free(void **fixture);
#define SOLVER_TEST(test) cmocka_unit_test_setup_teardown(test, solver_case_new, solver_case_free)

/* Features: a polygon with a ragged coast, and a grid of unit squares from the origin. */
void add_island(solver_case *s, vf_vec2 centre, int corners);
void add_grid(solver_case *s, int columns, int rows);

/* Builds the graph of the features, and its cover of sentinels. */
void cover_with_sentinels(solver_case *s);

/* Loads the whole cover into shard_cover, as one shard, and gives the beam a style. */
void load_one_shard(solver_case *s);

size_t count_sites(solver_case *s);
size_t count_shard_sites(const solver_case *s);

/* Fails the test, naming the step, the edge and the site, unless the invariant holds. */
void assert_report_holds(const vf_step_report *report);
void assert_cover_holds(solver_case *s);
/* By brute force: every span has pairs, and no site is in a disc. */
void assert_shard_holds(const solver_case *s);

#endif
