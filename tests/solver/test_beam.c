/* The beam search: what it says that a patch costs is true, and a failure changes nothing. */
#include "solver/solver_case.h"

static patch *prepare_walk(solver_case *s) {
    add_island(s, (vf_vec2){0, 0}, 40);
    cover_with_sentinels(s);
    load_one_shard(s);
    patch *p = &s->beam.patch;
    patch_choose_walk(p, &s->shard_cover, 0, 12, 0.2, 0, &s->beam.random);
    assert_true(patch_prepare(p, &s->shard_cover, 0));
    return p;
}

static void it_halves_the_sentinels_of_a_chain(void **fixture) {
    solver_case *s = *fixture;
    const patch *p = prepare_walk(s);
    size_t before = count_shard_sites(s);
    int cost = beam_improve(&s->beam, &s->shard_cover, 0);
    assert_int_in_range(cost, 1, p->cost / 2);
    assert_int_equal(count_shard_sites(s), before - (size_t)(p->cost - cost));
    assert_shard_holds(s);
}

static void too_small_a_budget_changes_nothing(void **fixture) {
    solver_case *s = *fixture;
    prepare_walk(s);
    size_t size = s->shard_cover.span.count * sizeof(span);
    void *before = memcpy(test_malloc(size), s->shard_cover.span.at, size);
    assert_int_equal(beam_improve(&s->beam, &s->shard_cover, 1 - s->beam.patch.cost), -1);
    assert_memory_equal(before, s->shard_cover.span.at, size);
    test_free(before);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        SOLVER_TEST(it_halves_the_sentinels_of_a_chain),
        SOLVER_TEST(too_small_a_budget_changes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
