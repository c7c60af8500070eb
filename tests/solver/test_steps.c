/* The cover's invariant holds after every step of the solver, and its check sees when it does not.
 */
#include <stdio.h>

#include "solver/solver_case.h"

#include "core/solver/finish/finish.h"
#include "core/solver/solver.h"
#include "property/families.h"

#define SEEDS 8

typedef struct step_log {
    char steps[256]; /* each once, in order */
    vf_step_report first_fault;
} step_log;

static void log_step(const vf_step_report *report, void *user) {
    step_log *log = user;
    size_t used = strlen(log->steps);
    if (report->pass <= 1)
        (void)snprintf(log->steps + used, sizeof log->steps - used, "%s ", report->step);
    if (log->first_fault.depth <= 1)
        log->first_fault = *report;
}

static step_log solve_observed(vf_run *run, vf_problem problem) {
    step_log log = {0};
    vf_fit fit = {0};
    problem.observer = (vf_observer){log_step, &log};
    vf_solve(run, &problem, &fit);
    vf_fit_free(&fit);
    if (run->status != VOROFIT_ERROR_LIMIT)
        assert_run_ok(run);
    return log;
}

static void every_step_is_checked(void **fixture) {
    solver_case *s = *fixture;
    add_grid(s, 3, 3);
    add_island(s, (vf_vec2){30, 0}, 20);
    assert_true(graph_case_build(&s->layer));
    s->problem.attempt.spacing = 1e-4;
    step_log log = solve_observed(s->run, s->problem);
    assert_string_equal(log.steps, "sentinels structure walks spots spreading ties tips ");
    assert_report_holds(&log.first_fault);
}

/* The seed's bits choose the space, the outside and the effort. Returns false for a layer whose
 * hair-thin channels need more sites than a quick test can afford. */
static bool check_random_layer(const layer_family *family, uint64_t seed) {
    test_layer *layer = test_calloc(1, sizeof *layer);
    vf_random random = {seed};
    vf_settings settings = vf_settings_default();
    settings.metric = seed & 1 ? VF_METRIC_SPHERE : VF_METRIC_PLANE;
    settings.drop_outside = seed & 2;
    settings.effort = seed < 2 ? VF_EFFORT_NORMAL : VF_EFFORT_FAST;
    settings.convexify = VF_CHOICE_NO;
    settings.max_sites = 3000;
    family->draw(layer, &random);
    if (settings.metric == VF_METRIC_SPHERE)
        place_on_sphere(layer, &random, 1);
    else
        place_on_plane(layer, &random);
    vorofit_shapes shapes = layer_shapes(layer);
    vf_run run;
    vf_source source = {0};
    vf_repairs repairs = {0};
    vf_pslg graph = {0};
    vf_run_init(&run, NULL, 1);
    assert_true(vf_source_build(&run, &shapes, &settings, &source, &repairs));
    settings.tolerance = vf_default_tolerance(&source, settings.metric);
    assert_true(vf_graph_build(&run, &source, &settings, NULL, &graph, &repairs));
    step_log log = solve_observed(&run, (vf_problem){.graph = &graph, .settings = &settings});
    vf_pslg_free(&graph);
    vf_source_free(&source);
    free(repairs.places.at);
    test_free(layer);
    if (!(log.first_fault.depth <= 1))
        print_error("family %s, seed %d\n", family->name, (int)seed);
    assert_report_holds(&log.first_fault);
    return !vf_failed(&run);
}

static void random_layers_hold_after_every_step(void **fixture) {
    (void)fixture;
    for (const layer_family *family = layer_families; family->name; family++) {
        int fitted = 0;
        for (uint64_t seed = 0; seed < SEEDS; seed++)
            fitted += check_random_layer(family, seed);
        if (fitted < SEEDS / 2)
            fail_msg("only %d layers of %s were fitted", fitted, family->name);
    }
}

static void a_site_in_a_disc_is_named(void **fixture) {
    solver_case *s = *fixture;
    add_island(s, (vf_vec2){0, 0}, 20);
    cover_with_sentinels(s);
    assert_cover_holds(s);
    site_set set = {0};
    assert_true(site_set_build(s->run, &s->graph, &s->cover, &set));
    frame f = half_edge_frame(&s->graph, 2 * 5);
    point intruder = frame_point(&f, s->cover.piece[s->cover.first[5]].end);
    assert_true(VF_PUSH(s->run, set.site, (distinct_site){.at = intruder}));
    assert_true(check_sites(s->run, &s->graph, &s->cover, &set, "intrusion"));
    site_set_free(&set);
    assert_string_equal(s->report.step, "intrusion");
    assert_true(s->report.depth > 1);
    assert_int_equal(s->report.edge, 5);
    assert_true(same_point(point_from_layer(s->report.site), intruder));
}

static void a_pair_may_stray_by_the_slack_and_no_more(void **fixture) {
    solver_case *s = *fixture;
    graph_case_box(&s->layer, 0, 0, 1, 1);
    cover_with_sentinels(s);
    point normal = half_edge_frame(&s->graph, 0).normal, *pair = s->cover.piece[0].site;
    for (int step = 1; step <= 2; step++) {
        for (int side = LEFT; side <= RIGHT; side++)
            pair[side] = moved(pair[side], normal, 0.6 * s->graph.edge.at[0].slack);
        assert_true(check_cover(s->run, &s->graph, &s->cover, "shift", step));
        assert_true(fabs(s->report.depth - 0.6 * step) < 0.1 * step);
    }
}

static void an_open_piece_is_a_fault(void **fixture) {
    solver_case *s = *fixture;
    graph_case_box(&s->layer, 0, 0, 1, 1);
    cover_with_sentinels(s);
    frame f = half_edge_frame(&s->graph, 2 * 2);
    piece *p = &s->cover.piece[s->cover.first[2]];
    *p = open_piece(&f, 0, p->end);
    assert_true(check_cover(s->run, &s->graph, &s->cover, "opening", 0));
    assert_true(isinf(s->report.depth));
    assert_int_equal(s->report.edge, 2);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        SOLVER_TEST(every_step_is_checked),
        SOLVER_TEST(random_layers_hold_after_every_step),
        SOLVER_TEST(a_site_in_a_disc_is_named),
        SOLVER_TEST(a_pair_may_stray_by_the_slack_and_no_more),
        SOLVER_TEST(an_open_piece_is_a_fault),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
