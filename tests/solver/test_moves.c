/* Each kind of move keeps the cover valid, and counts what it saves. */
#include "solver/solver_case.h"

#include "core/solver/search/compact.h"

static void assert_moves_save(solver_case *s, bool spots) {
    add_island(s, (vf_vec2){0, 0}, 30);
    cover_with_sentinels(s);
    load_one_shard(s);
    searcher search = {.run = s->run, .shard_cover = &s->shard_cover, .beam = &s->beam};
    size_t before = count_shard_sites(s);
    for (int32_t seed = 0; seed < (int32_t)s->shard_cover.span.count; seed++) {
        if (spots)
            patch_choose_spot(&s->beam.patch, &s->shard_cover, seed, 6, &s->beam.random);
        else
            patch_choose_walk(&s->beam.patch, &s->shard_cover, seed, 8, 0.2, 0, &s->beam.random);
        int64_t saved = search.saved;
        size_t sites = count_shard_sites(s);
        try_patch(&search, 0);
        assert_true(search.saved >= saved);
        /* A site that a spot keeps may find no use, and then it goes uncounted. */
        size_t booked = sites - (size_t)(search.saved - saved), kept = 0;
        for (int i = 0; i < s->beam.patch.leg_count; i++)
            kept += (size_t)__builtin_popcount(s->beam.patch.leg[i].kept);
        assert_int_in_range(count_shard_sites(s), booked - kept, booked);
        assert_shard_holds(s);
    }
    assert_true(search.saved > (int64_t)before / 5);
}

static void walks_save_sites(void **fixture) {
    assert_moves_save(*fixture, false);
}

static void spots_save_sites(void **fixture) {
    assert_moves_save(*fixture, true);
}

static void open_pieces_get_pairs(void **fixture) {
    solver_case *s = *fixture;
    add_island(s, (vf_vec2){0, 0}, 30);
    cover_with_sentinels(s);
    for (size_t e = 0; e < s->graph.edge.count; e += 3) {
        frame f = half_edge_frame(&s->graph, 2 * (int32_t)e);
        piece *p = &s->cover.piece[s->cover.first[e]];
        *p = open_piece(&f, 0, p->end);
    }
    bool closed = false;
    assert_true(close_cover(s->run, &s->graph, false, HUGE_VAL, &s->cover, &closed));
    assert_true(closed);
    assert_cover_holds(s);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        SOLVER_TEST(walks_save_sites),
        SOLVER_TEST(spots_save_sites),
        SOLVER_TEST(open_pieces_get_pairs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
