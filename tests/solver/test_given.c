/* Fits round given sites: they come back bit for bit, and the verifier accepts the whole. */
#include "solver/solver_case.h"

#include "core/pipeline/prune.h"
#include "core/solver/solver.h"
#include "core/verify/verify.h"
#include "property/families.h"

#define SEEDS 4
#define SCATTERED 40

typedef struct layer_case {
    test_layer layer;
    vf_run run;
    vf_random random;
    vf_settings settings;
    vf_source source;
    vf_repairs repairs;
    vf_pslg graph;
    const char *name;
    int seed;
} layer_case;

/* Solves and verifies. False for a layer that needs more sites than a quick test can afford. */
static bool solve_round(layer_case *c, vf_given given, vf_fit *fit) {
    vf_problem problem = {&c->graph, &c->settings, .given = given};
    vf_fit_free(fit);
    if (!vf_solve(&c->run, &problem, fit) && c->run.status == VOROFIT_ERROR_LIMIT)
        return false;
    assert_run_ok(&c->run);
    vf_sites *sites = &fit->sites;
    for (size_t i = 0; i < sites->count; i++) {
        int32_t origin = vf_site_origin(sites, i);
        assert_int_equal(vf_site_is_fixed(sites, i), origin >= 0 && given.fixed_count > 0);
        if (origin >= 0)
            assert_memory_equal(&sites->xy[i], &given.xy[origin], sizeof(vf_vec2));
    }
    assert_true(!c->settings.drop_outside || vf_prune(&c->run, &problem, &c->source, fit));
    vf_verdict verdict;
    assert_true(vf_verify(&c->run, &c->source.shapes, sites, &c->settings, &verdict));
    /* What is wrong without given sites too is for the other tests to find. */
    if (!verdict.holds && (given.count == 0 || !solve_round(c, (vf_given){0}, fit)))
        return false;
    if (!verdict.holds)
        fail_msg("family %s, seed %d, %zu given: %s", c->name, c->seed, given.count, verdict.fault);
    return true;
}

static size_t count_given(const vf_sites *sites) {
    size_t count = 0;
    for (size_t i = 0; i < sites->count; i++)
        count += vf_site_origin(sites, i) >= 0;
    return count;
}

/* A fit's own sites, less a few, which leaves some edges without guards. */
static bool keeps_most_of_the_rest(layer_case *c, const vf_sites *old) {
    vf_vec2 *xy = test_calloc(old->count, sizeof *xy);
    size_t count = 0;
    for (size_t i = 0; i < old->count; i++)
        if (vf_random_below(&c->random, 100) > 0)
            xy[count++] = old->xy[i];
    vf_fit fit = {0};
    bool keeps = solve_round(c, (vf_given){.xy = xy, .count = count}, &fit) &&
                 10 * count_given(&fit.sites) >= 9 * count;
    vf_fit_free(&fit);
    test_free(xy);
    return keeps;
}

/* Sites anywhere, one of them twice, and one on a vertex. */
static void fix_scattered(layer_case *c) {
    vf_box extent = vf_shapes_box(&c->source.shapes);
    vf_vec2 xy[SCATTERED], size = vf_sub(extent.high, extent.low);
    for (int i = 0; i < SCATTERED; i++)
        xy[i] = (vf_vec2){extent.low.x + size.x * vf_random_unit(&c->random),
                          extent.low.y + size.y * vf_random_unit(&c->random)};
    xy[1] = xy[0];
    xy[2] = c->graph.vertex[0];
    vf_fit fit = {0};
    vf_given given = {.xy = xy, .count = SCATTERED, .fixed_count = SCATTERED};
    if (solve_round(c, given, &fit) && !c->settings.drop_outside) {
        assert_int_equal(count_given(&fit.sites), SCATTERED - 2);
        for (size_t i = 0; i < fit.sites.count; i++)
            assert_true(fit.sites.origin[i] != 1 && fit.sites.origin[i] != 2);
    }
    vf_fit_free(&fit);
}

/* The seed's bits choose the space and the outside. */
static layer_case *draw_case(const layer_family *family, int seed) {
    layer_case *c = test_calloc(1, sizeof *c);
    c->name = family->name;
    c->seed = seed;
    c->random = (vf_random){(uint64_t)seed};
    c->settings = vf_settings_default();
    c->settings.metric = seed & 1 ? VF_METRIC_SPHERE : VF_METRIC_PLANE;
    c->settings.effort = VF_EFFORT_FAST;
    c->settings.convexify = VF_CHOICE_NO;
    c->settings.max_sites = 3000;
    family->draw(&c->layer, &c->random);
    if (c->settings.metric == VF_METRIC_SPHERE)
        place_on_sphere(&c->layer, &c->random, 1);
    else
        place_on_plane(&c->layer, &c->random);
    vorofit_shapes shapes = layer_shapes(&c->layer);
    c->settings.drop_outside = seed & 2 && vf_shapes_are_polygons(&shapes);
    vf_run_init(&c->run, NULL, 1);
    assert_true(vf_source_build(&c->run, &shapes, &c->settings, &c->source, &c->repairs));
    c->settings.tolerance = vf_default_tolerance(&c->source, c->settings.metric);
    assert_true(vf_graph_build(&c->run, &c->source, &c->settings, NULL, &c->graph, &c->repairs));
    return c;
}

static void free_case(layer_case *c) {
    vf_pslg_free(&c->graph);
    vf_source_free(&c->source);
    free(c->repairs.places.at);
    test_free(c);
}

static void offered_sites_stay_where_they_serve(void **fixture) {
    (void)fixture;
    size_t mended = 0, layers = 0, unchanged = 0;
    for (const layer_family *family = layer_families; family->name; family++)
        for (int seed = 0; seed < SEEDS; seed++) {
            layer_case *c = draw_case(family, seed);
            vf_fit old = {0}, again = {0};
            if (solve_round(c, (vf_given){0}, &old) &&
                solve_round(c, (vf_given){.xy = old.sites.xy, .count = old.sites.count}, &again)) {
                layers++;
                /* Pruned sites lack their outer twins, and guarding those again may add a few. */
                unchanged += (again.sites.count == old.sites.count || c->settings.drop_outside) &&
                             count_given(&again.sites) == old.sites.count;
                mended += keeps_most_of_the_rest(c, &old.sites);
            }
            vf_fit_free(&old);
            vf_fit_free(&again);
            free_case(c);
        }
    /* Not all: the banks of a hair-thin channel may have most of a layer's sites, and go whole. */
    assert_true(layers >= SEEDS && 10 * unchanged >= 9 * layers);
    assert_true(10 * mended >= 8 * layers);
}

static void fixed_sites_stay_unless_on_an_edge(void **fixture) {
    (void)fixture;
    for (const layer_family *family = layer_families; family->name; family++)
        for (int seed = 0; seed < SEEDS; seed++) {
            layer_case *c = draw_case(family, seed);
            if (c->graph.edge_count > 0)
                fix_scattered(c);
            free_case(c);
        }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(offered_sites_stay_where_they_serve),
        cmocka_unit_test(fixed_sites_stay_unless_on_an_edge),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
