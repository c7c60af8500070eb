/* A leg's envelope, against brute force. */
#include "solver/solver_case.h"

#define SAMPLES 32

static double nearest_of(const leg_sites *sites, double at) {
    double nearest = HUGE_VAL;
    for (int i = 0; i < sites->count; i++)
        nearest = vf_min(nearest, range2(listed_offset(sites, i), at));
    return nearest;
}

static double nearest_fixed(const shard_cover *sc, const patch *p, const leg *g, double at) {
    double nearest = HUGE_VAL;
    for (const span *s = sc->span.at; s < sc->span.at + sc->span.count; s++)
        for (int k = 0; s->mark != p->mark && k < 2 * s->count; k++)
            nearest = vf_min(nearest, range2(frame_offset(&g->frame, span_site(s, k)), at));
    return nearest;
}

static void it_has_the_nearest_fixed_site_everywhere(void **fixture) {
    solver_case *s = *fixture;
    add_island(s, (vf_vec2){0, 0}, 60);
    cover_with_sentinels(s);
    load_one_shard(s);
    patch *p = &s->beam.patch;
    for (int32_t end = 0; end < 2 * (int32_t)s->shard_cover.span.count; end++) {
        patch_begin(p);
        patch_add(p, &s->shard_cover, end);
        assert_true(patch_prepare(p, &s->shard_cover, 0));
        const leg *g = p->leg;
        for (int i = 0; i <= SAMPLES; i++) {
            double at = g->from + (g->to - g->from) * i / SAMPLES;
            assert_true(nearest_of(&g->nearby, at) == nearest_fixed(&s->shard_cover, p, g, at));
        }
    }
}

static void thinning_drops_sites_but_never_a_nearest_one(void **fixture) {
    leg *g = ((solver_case *)*fixture)->beam.patch.leg;
    g->to = 1;
    vf_random random = {1};
    for (int trial = 0; trial < 100; trial++) {
        leg_sites all = {0};
        for (int i = 0, count = LISTED_SITES - trial; i < count; i++) {
            double t = 3 * vf_random_unit(&random) - 1, h = vf_random_unit(&random);
            list_site(&all, (offset){t, h, h * h}, (point){{t, h}});
        }
        seal_sites(&all);
        leg_sites kept = all;
        keep_nearest(g, &kept);
        assert_int_in_range(kept.count, 1, all.count / 2);
        for (int i = 0; i <= SAMPLES; i++)
            assert_true(nearest_of(&kept, (double)i / SAMPLES) ==
                        nearest_of(&all, (double)i / SAMPLES));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        SOLVER_TEST(it_has_the_nearest_fixed_site_everywhere),
        SOLVER_TEST(thinning_drops_sites_but_never_a_nearest_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
