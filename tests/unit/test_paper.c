/* The paper's methods, judged by brute force: no site in a circle, and beside every edge the
 * nearest site belongs to the face on that side. */
#include <string.h>

#include "support/testing.h"

#include "core/graph/graph.h"
#include "core/graph/repair/source.h"
#include "core/model/tolerance.h"
#include "core/paper/paper.h"
#include "generate/generate.h"

typedef struct job {
    vf_run run;
    vf_settings settings;
    vf_pslg graph;
    vf_fit fit;
} job;

static const vf_method methods[] = {VF_METHOD_SEQUENTIAL, VF_METHOD_RECURSIVE, VF_METHOD_NAIVE};

/* Each ring is a feature: a polygon, or a line. */
static void start(job *j, const double *xy, const size_t *rings, size_t count, bool lines) {
    size_t *each = test_calloc(count + 1, sizeof *each);
    for (size_t i = 0; i <= count; i++)
        each[i] = i;
    vorofit_shapes shapes = {count, each, lines ? NULL : each, rings, xy, NULL};
    *j = (job){.settings = vf_settings_default()};
    j->settings.method = VF_METHOD_SEQUENTIAL;
    j->settings.convexify = VF_CHOICE_NO;
    j->settings.keep_circles = true;
    vf_run_init(&j->run, NULL, 1);
    vf_source source = {0};
    vf_repairs repairs = {0};
    vf_source_build(&j->run, &shapes, &j->settings, &source, &repairs);
    assert_run_ok(&j->run);
    j->settings.tolerance = vf_default_tolerance(&source, VF_METRIC_PLANE);
    vf_graph_build(&j->run, &source, &j->settings, NULL, &j->graph, &repairs);
    assert_run_ok(&j->run);
    vf_source_free(&source);
    test_free(each);
}

static void start_ring(job *j, const double *xy, size_t corners) {
    start(j, xy, (size_t[]){0, corners}, 1, false);
}

static void start_strip(job *j, double width) {
    start_ring(j, (double[]){0, 0, 100, 0, 100, width, 0, width}, 4);
}

static void start_random(job *j, uint64_t seed) {
    vf_run run;
    vf_run_init(&run, NULL, 1);
    vf_tessellation made = {0};
    vf_generate_request request = {
        .points = 12, .chords = 9, .seed = seed, .max_edges = 1000, .width = 900};
    assert_true(vf_generate(&run, &request, &made));
    start(j, &made.corners.at->x, made.starts.at, (size_t)made.face_count, false);
    vf_tessellation_free(&made);
}

/* Called directly, clang-tidy 14 misses that it zeroes the fit, and sees a double free. */
static void (*free_fit)(vf_fit *) = vf_fit_free;

static void finish(job *j) {
    free_fit(&j->fit);
    vf_pslg_free(&j->graph);
}

static bool fit(job *j) {
    free_fit(&j->fit);
    vf_run_init(&j->run, NULL, 1);
    return vf_solve_as_paper(&j->run, &(vf_problem){.graph = &j->graph, .settings = &j->settings},
                             &j->fit);
}

static size_t nearest(const vf_sites *sites, vf_vec2 place, double *distance) {
    size_t best = 0;
    double least = INFINITY;
    for (size_t i = 0; i < sites->count; i++) {
        vf_vec2 offset = vf_sub(sites->xy[i], place);
        if (vf_dot(offset, offset) < least) {
            least = vf_dot(offset, offset);
            best = i;
        }
    }
    *distance = sqrt(least);
    return best;
}

static void assert_guards(job *j) {
    fit(j);
    assert_run_ok(&j->run);
    const vf_pslg *graph = &j->graph;
    double distance, tolerance = j->settings.tolerance;
    assert_int_equal(j->fit.circles.count,
                     j->fit.paper.initial_circles + j->fit.paper.inner_circles);
    for (size_t i = 0; i < j->fit.circles.count; i += 1 + j->fit.circles.count / 500) {
        nearest(&j->fit.sites, j->fit.circles.at[i].centre, &distance);
        assert_true(fabs(distance - j->fit.circles.at[i].radius) < tolerance / 100);
    }
    for (int32_t h = 0; h < 2 * graph->edge_count; h++) {
        vf_vec2 a = graph->vertex[graph->origin[h]];
        vf_vec2 span = vf_sub(graph->vertex[graph->origin[h ^ 1]], a);
        vf_vec2 left = vf_scale((vf_vec2){-span.y, span.x}, tolerance / vf_length(span));
        for (int step = 1; step < 13; step++) {
            vf_vec2 place = vf_add(vf_add(a, vf_scale(span, step / 13.0)), left);
            size_t site = nearest(&j->fit.sites, place, &distance);
            assert_true(vf_cross(span, vf_sub(j->fit.sites.xy[site], a)) > 0);
            assert_int_equal(j->fit.sites.cell[site], graph->face[h]);
            assert_int_equal(j->fit.sites.feature[site], graph->edge_feature
                                                             ? graph->edge_feature[h / 2]
                                                             : graph->face_feature[graph->face[h]]);
        }
    }
}

static void assert_every_method_guards(job *j) {
    for (int i = 0; i < 6; i++) {
        j->settings.method = methods[i / 2];
        j->settings.epsilon = i % 2 ? VF_EPSILON_LOCAL : VF_EPSILON_GLOBAL;
        assert_guards(j);
    }
    finish(j);
}

static void assert_refused(job *j, vorofit_status status, const char *place, const char *remedy) {
    assert_false(fit(j));
    assert_int_equal(j->run.error.status, status);
    if (!strstr(j->run.error.message, place) || !strstr(j->run.error.message, remedy))
        fail_msg("%s", j->run.error.message);
}

static void a_square_takes_four_sites_per_edge(void **state) {
    (void)state;
    job j;
    start_strip(&j, 100);
    for (int i = 0; i < 3; i++) {
        j.settings.method = methods[i];
        assert_guards(&j);
        assert_int_equal(j.fit.sites.count, 16);
        assert_true(j.fit.paper.alpha_degrees == 90 && j.fit.paper.rho0 == 50);
    }
    j.settings.drop_outside = true;
    assert_true(fit(&j));
    assert_int_equal(j.fit.sites.count, 8);
    for (size_t i = 0; i < 8; i++)
        assert_int_equal(j.fit.sites.feature[i], 0);
    finish(&j);
}

static void spikes_corridors_and_vertical_edges_are_guarded(void **state) {
    (void)state;
    job j;
    start_ring(&j, (double[]){0, 0, 0, 100, -4, 100}, 3);
    assert_every_method_guards(&j);
    start_strip(&j, 1);
    assert_every_method_guards(&j);
    /* The largest circles about (50, 48) and (50, 52) would hold each other's sentinels. */
    start_ring(&j, (double[]){0, 0, 50, 48, 100, 0, 100, 100, 50, 52, 0, 100}, 6);
    assert_every_method_guards(&j);
}

static void lines_with_dead_ends_are_guarded(void **state) {
    (void)state;
    job j;
    start(&j, (double[]){0, 0, 100, 0, 50, 2, 50, 60, 20, 30, 80, 35}, (size_t[]){0, 2, 4, 6}, 3,
          true);
    assert_every_method_guards(&j);
    start(&j, (double[]){0, 0, 3, 4}, (size_t[]){0, 2}, 1, true);
    assert_every_method_guards(&j);
}

static void random_tessellations_are_guarded(void **state) {
    (void)state;
    for (uint64_t seed = 1; seed <= 12; seed++) {
        job j;
        start_random(&j, seed);
        for (int i = 0; i < 4; i++) {
            j.settings.method = methods[i / 2];
            j.settings.epsilon = i % 2 ? VF_EPSILON_GLOBAL : VF_EPSILON_LOCAL;
            assert_guards(&j);
        }
        vf_paper_figures figures = j.fit.paper;
        assert_true(figures.epsilon < figures.rho0 * sin(figures.alpha_degrees * VF_PI / 360));
        finish(&j);
    }
}

/* In a corridor of width w each full circle has the radius w - epsilon. */
static void inner_circles_grow_to_the_strip(void **state) {
    (void)state;
    job j;
    start_strip(&j, 2);
    j.settings.epsilon = 0.25;
    double chord = 2 * sqrt(1.75 * 1.75 - 0.25 * 0.25), middle = 100 - 2 * sqrt(1 - 0.25 * 0.25);
    assert_guards(&j);
    assert_true(j.fit.paper.epsilon == 0.25);
    assert_true(j.fit.paper.inner_circles >= floor(2 * middle / chord + 2) &&
                j.fit.paper.inner_circles <= 2 * middle / chord + 10);
    j.settings.method = VF_METHOD_NAIVE;
    assert_guards(&j);
    assert_int_equal(j.fit.paper.inner_circles, 2 * (98 * 2 + 1));
    finish(&j);
}

static void circles_keep_within_half_of_max_distance(void **state) {
    (void)state;
    job j;
    start_strip(&j, 60);
    j.settings.max_distance = 8;
    for (int i = 0; i < 3; i++) {
        j.settings.method = methods[i];
        assert_guards(&j);
        for (size_t c = 0; c < j.fit.circles.count; c++)
            assert_true(j.fit.circles.at[c].radius <= 4 + 1e-12);
    }
    finish(&j);
}

static void a_tiny_epsilon_takes_smaller_circles(void **state) {
    (void)state;
    job j;
    start_ring(&j, (double[]){0, 0, 100, 7, 90, 80}, 3);
    j.settings.epsilon = 1e-6;
    assert_guards(&j);
    assert_true(j.fit.sites.count < 150);
    j.settings.storage_error = 1e-14;
    assert_guards(&j);
    assert_true(j.fit.sites.count > 200);
    finish(&j);
}

static void what_cannot_be_done_is_refused(void **state) {
    (void)state;
    job j;
    start_ring(&j, (double[]){7, 0, 107, 0, 107, 1e-3, 107.001, 50, 107, 100, 106.99, 50}, 6);
    j.settings.storage_error = 1e-7;
    assert_refused(&j, VOROFIT_ERROR_INPUT, "too small for the output format", "--epsilon local");
    finish(&j);

    start_strip(&j, 1e-6);
    for (int i = 0; i < 3; i++) {
        j.settings.method = methods[i];
        assert_refused(&j, VOROFIT_ERROR_LIMIT, "(100, ", "--method compact");
        assert_int_equal(j.fit.sites.count, 0);
    }
    j.settings.epsilon = 1;
    assert_refused(&j, VOROFIT_ERROR_INPUT, "about the vertex at (", "--epsilon 1.84e-07 or less");
    j.settings.epsilon = 1e-15;
    assert_refused(&j, VOROFIT_ERROR_INPUT, "too small for doubles", "--epsilon local");
    finish(&j);
}

static void max_sites_is_exact(void **state) {
    (void)state;
    for (int i = 0; i < 3; i++) {
        job j;
        start_strip(&j, 0.1);
        j.settings.method = methods[i];
        assert_true(fit(&j));
        j.settings.max_sites = (int64_t)j.fit.sites.count;
        assert_true(fit(&j));
        j.settings.max_sites--;
        assert_refused(&j, VOROFIT_ERROR_LIMIT, "costs most", "--max-sites");
        finish(&j);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_square_takes_four_sites_per_edge),
        cmocka_unit_test(spikes_corridors_and_vertical_edges_are_guarded),
        cmocka_unit_test(lines_with_dead_ends_are_guarded),
        cmocka_unit_test(random_tessellations_are_guarded),
        cmocka_unit_test(inner_circles_grow_to_the_strip),
        cmocka_unit_test(circles_keep_within_half_of_max_distance),
        cmocka_unit_test(a_tiny_epsilon_takes_smaller_circles),
        cmocka_unit_test(what_cannot_be_done_is_refused),
        cmocka_unit_test(max_sites_is_exact),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
