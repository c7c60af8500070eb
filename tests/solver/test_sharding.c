/* The sharding: shards own what lies inside them and see all that reaches in, so they can run at
 * once.
 */
#include "solver/solver_case.h"

#include "core/solver/search/efforts.h"

#define SHARD_SIZE 60

static void cut_island(solver_case *s) {
    add_island(s, (vf_vec2){0, 0}, 400);
    cover_with_sentinels(s);
    s->cover.visits[0] = SETTLED;
    assert_true(
        sharding_build(s->run, &s->graph, &s->cover, SHARD_SIZE, &(vf_random){1}, &s->sharding));
    assert_true(s->sharding.shard.count > 4);
}

static void every_piece_is_in_one_span(void **fixture) {
    solver_case *s = *fixture;
    cut_island(s);
    size_t next = 0;
    for (const span_ref *r = s->sharding.ref.at; r < s->sharding.ref.at + s->sharding.ref.count;
         r++) {
        assert_int_equal(r->first, next);
        assert_int_in_range(r->count, 1, SPAN_PIECES);
        next += r->count;
        assert_int_equal(r->starts_edge, r->first == s->cover.first[r->edge]);
        assert_int_equal(r->ends_edge, next == s->cover.first[r->edge + 1]);
    }
    assert_int_equal(next, s->cover.first[s->graph.edge.count]);
}

static bool lists(const shard *t, size_t index) {
    for (size_t i = 0; i < t->refs.count; i++)
        if ((size_t)t->refs.at[i] == index)
            return true;
    return false;
}

static void a_span_is_owned_if_it_meets_one_shard_and_is_not_settled(void **fixture) {
    solver_case *s = *fixture;
    cut_island(s);
    size_t straddling = 0;
    for (size_t i = 0; i < s->sharding.ref.count; i++) {
        const span_ref *r = &s->sharding.ref.at[i];
        box bounds = span_ref_bounds(&s->graph, &s->cover, r);
        int32_t met = 0, last = -1;
        for (int32_t k = 0; k < (int32_t)s->sharding.shard.count; k++) {
            bool meets = boxes_meet(&bounds, &s->sharding.shard.at[k].bounds);
            assert_int_equal(lists(&s->sharding.shard.at[k], i), meets);
            met += meets;
            last = meets ? k : last;
        }
        assert_int_equal(r->shard, met == 1 && r->edge != 0 ? last : -1);
        straddling += met > 1;
    }
    assert_int_in_range(straddling, 1, s->sharding.ref.count / 4);
}

static void a_pass_joins_its_shards_into_a_valid_cover(void **fixture) {
    solver_case *s = *fixture;
    add_island(s, (vf_vec2){0, 0}, 400);
    cover_with_sentinels(s);
    load_one_shard(s);
    size_t before = count_sites(s);
    pass_settings settings = {
        .styles = effort_levels[VF_EFFORT_NORMAL].styles, .visits = 1, .shard_size = SHARD_SIZE};
    pass_outcome outcome;
    assert_true(pass_run(s->run, &s->graph, &settings, &(vf_random){1}, &s->cover, &outcome));
    assert_true(outcome.saved > (int64_t)before / 3);
    assert_int_equal(count_sites(s), before - (size_t)outcome.saved);
    assert_cover_holds(s);
}

/* The passes of a layer with over 250,000 pieces, whose second walks are thrifty. */
static void walk_twice(solver_case *s, int threads, cover *c) {
    size_t edges = s->graph.edge.count, pieces = s->cover.first[edges];
    *c = (cover){.first = VF_NEW(s->run, size_t, edges + 1),
                 .piece = VF_NEW(s->run, piece, pieces),
                 .visits = vf_allocate(s->run, edges, sizeof *c->visits)};
    memcpy(c->first, s->cover.first, (edges + 1) * sizeof *c->first);
    memcpy(c->piece, s->cover.piece, pieces * sizeof *c->piece);
    s->run->threads = threads;
    pass_settings settings = {.styles = {&first_walk, &thrifty_walk}, .shard_size = SHARD_SIZE};
    vf_random random = {1};
    pass_outcome outcome;
    for (settings.visits = 1; settings.visits <= 2; settings.visits++)
        assert_true(pass_run(s->run, &s->graph, &settings, &random, c, &outcome));
}

static void a_shard_does_not_depend_on_what_its_thread_did_before(void **fixture) {
    solver_case *s = *fixture;
    add_island(s, (vf_vec2){0, 0}, 1500);
    cover_with_sentinels(s);
    load_one_shard(s);
    cover alone, shared;
    walk_twice(s, 1, &alone);
    walk_twice(s, 16, &shared);
    size_t edges = s->graph.edge.count;
    assert_memory_equal(alone.first, shared.first, (edges + 1) * sizeof *alone.first);
    assert_memory_equal(alone.visits, shared.visits, edges * sizeof *alone.visits);
    for (size_t i = 0; i < alone.first[edges]; i++)
        assert_memory_equal(alone.piece[i].site, shared.piece[i].site, sizeof alone.piece->site);
    cover_free(&alone);
    cover_free(&shared);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        SOLVER_TEST(every_piece_is_in_one_span),
        SOLVER_TEST(a_span_is_owned_if_it_meets_one_shard_and_is_not_settled),
        SOLVER_TEST(a_pass_joins_its_shards_into_a_valid_cover),
        SOLVER_TEST(a_shard_does_not_depend_on_what_its_thread_did_before),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
