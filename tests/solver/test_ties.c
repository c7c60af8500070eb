/* The measure of a tie, and the step that breaks ties. */
#include "solver/solver_case.h"

#include "core/geom/tie.h"
#include "core/solver/finish/finish.h"

static void the_margin_is_the_distance_from_the_circle(void **fixture) {
    (void)fixture;
    for (int step = -1; step <= 1; step++) {
        vf_vec2 site[4] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1 - 1e-6 * step}};
        vf_tie tie = vf_tie_of(site);
        assert_true(fabs(tie.margin - 1e-6 * step) < 1e-10);
        site[tie.site] = vf_add(site[tie.site], vf_scale(tie.escape, 1e-5));
        assert_true(fabs(vf_tie_of(site).margin - tie.margin - 1e-5) < 1e-9);
    }
}

/* A vertex of two edges has four sentinels on its circle. */
static int count_tied_vertices(const solver_case *s, const site_set *set) {
    int tied = 0;
    for (size_t v = 0; v < s->graph.vertex.count; v++) {
        vf_vec2 rim[4];
        int count = 0;
        double radius2 = HUGE_VAL;
        for (size_t i = 0; i < set->site.count; i++)
            radius2 = vf_min(radius2, distance2(set->site.at[i].at, s->graph.vertex.at[v]));
        for (size_t i = 0; i < set->site.count && count < 4; i++)
            if (distance2(set->site.at[i].at, s->graph.vertex.at[v]) < radius2 * (1 + 1e-6))
                rim[count++] = point_to_layer(set->site.at[i].at);
        tied += count == 4 && fabs(vf_tie_of(rim).margin) < VF_TIE_CLEARANCE * s->graph.error;
    }
    return tied;
}

static void ties_are_broken_within_their_share_of_the_slack(void **fixture) {
    solver_case *s = *fixture;
    add_island(s, (vf_vec2){0, 0}, 30);
    cover_with_sentinels(s);
    site_set set = {0};
    assert_true(site_set_build(s->run, &s->graph, &s->cover, &set));
    assert_true(count_tied_vertices(s, &set) > 20);
    assert_true(break_ties(s->run, &s->graph, &s->cover, &set));
    assert_int_equal(count_tied_vertices(s, &set), 0);
    assert_true(check_sites(s->run, &s->graph, &s->cover, &set, "ties"));
    assert_true(s->report.depth > 0 && s->report.depth <= VF_SHARE_OF_TIES);
    site_set_free(&set);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        SOLVER_TEST(the_margin_is_the_distance_from_the_circle),
        SOLVER_TEST(ties_are_broken_within_their_share_of_the_slack),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
