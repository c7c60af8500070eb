#include "solver/solver_case.h"

#include "core/solver/sentinel/sentinel.h"

static void keep_report(const vf_step_report *report, void *user) {
    ((solver_case *)user)->report = *report;
}

int solver_case_new(void **fixture) {
    solver_case *s = calloc(1, sizeof *s);
    if (!s)
        return -1;
    *fixture = s;
    graph_case_init(&s->layer);
    s->run = &s->layer.run;
    s->problem = (vf_problem){
        .graph = &s->layer.graph, .settings = &s->layer.settings, .observer = {keep_report, s}};
    return 0;
}

int solver_case_free(void **fixture) {
    solver_case *s = *fixture;
    shard_cover_free(&s->shard_cover);
    sharding_free(&s->sharding);
    cover_free(&s->cover);
    solver_graph_free(&s->graph);
    graph_case_free(&s->layer);
    free(s);
    return 0;
}

void add_island(solver_case *s, vf_vec2 centre, int corners) {
    vf_vec2 *ring = test_calloc((size_t)corners, sizeof *ring);
    vf_random random = {7};
    for (int i = 0; i < corners; i++) {
        double angle = 2 * VF_PI * i / corners,
               radius = 10 + 60 * vf_random_unit(&random) / corners;
        ring[i] = (vf_vec2){centre.x + radius * cos(angle), centre.y + radius * sin(angle)};
    }
    graph_case_feature(&s->layer, ring, (size_t)corners);
    test_free(ring);
}

void add_grid(solver_case *s, int columns, int rows) {
    for (int x = 0; x < columns; x++)
        for (int y = 0; y < rows; y++)
            graph_case_box(&s->layer, x, y, x + 1, y + 1);
}

void cover_with_sentinels(solver_case *s) {
    assert_true(graph_case_build(&s->layer));
    assert_true(solver_graph_build(s->run, &s->problem, &s->graph));
    assert_true(sentinel_cover(s->run, &s->graph, s->layer.settings.max_sites, 0, &s->cover));
}

void load_one_shard(solver_case *s) {
    s->beam.random = (vf_random){1};
    s->beam.patch.reach = 1;
    s->beam.style = (beam_style){.width = 3,
                                 .parents = 1,
                                 .bearings = 6,
                                 .end_pairs = 5,
                                 .retries = true,
                                 .reach = 1,
                                 .window = 1.5};
    assert_true(
        sharding_build(s->run, &s->graph, &s->cover, SIZE_MAX, &s->beam.random, &s->sharding));
    assert_int_equal(s->sharding.shard.count, 1);
    const shard *t = s->sharding.shard.at;
    s->shard_cover.graph = &s->graph;
    s->shard_cover.bounds = t->bounds;
    assert_true(shard_cover_load(s->run, &s->shard_cover, &s->cover, s->sharding.ref.at, t->refs.at,
                                 t->refs.count, 0));
}

size_t count_sites(solver_case *s) {
    site_set set = {0};
    assert_true(site_set_build(s->run, &s->graph, &s->cover, &set));
    size_t count = set.site.count;
    site_set_free(&set);
    return count;
}

/* Whether site k of a span is also an earlier site of it, or one of an earlier span. */
static bool is_repeat(const span *first, const span *own, int k) {
    for (const span *other = first; other <= own; other++)
        for (int i = 0; i < (other == own ? k : 2 * other->count); i++)
            if (same_point(span_site(other, i), span_site(own, k)))
                return true;
    return false;
}

size_t count_shard_sites(const solver_case *s) {
    const span *spans = s->shard_cover.span.at;
    size_t count = 0;
    for (size_t i = 0; i < s->shard_cover.span.count; i++)
        for (int k = 0; k < 2 * spans[i].count; k++)
            count += !is_repeat(spans, &spans[i], k);
    return count;
}

void assert_report_holds(const vf_step_report *report) {
    if (!(report->depth <= 1))
        fail_msg("after %s (pass %d), the site (%.17g, %.17g) is %g slacks deep in the disc at "
                 "(%.17g, %.17g) on edge %d",
                 report->step, report->pass, report->site.x, report->site.y, report->depth,
                 report->centre.x, report->centre.y, report->edge);
}

void assert_cover_holds(solver_case *s) {
    assert_true(check_cover(s->run, &s->graph, &s->cover, "the test", 0));
    assert_report_holds(&s->report);
}

static void assert_disc_empty(const shard_cover *sc, point centre, const piece *guard) {
    double radius2 = distance2(centre, guard->site[LEFT]);
    assert_true(fabs(distance2(centre, guard->site[RIGHT]) / radius2 - 1) < 1e-6);
    for (const span *other = sc->span.at; other < sc->span.at + sc->span.count; other++)
        for (int k = 0; k < 2 * other->count; k++)
            assert_true(distance2(centre, span_site(other, k)) > radius2 * (1 - 1e-6));
}

void assert_shard_holds(const solver_case *s) {
    const shard_cover *sc = &s->shard_cover;
    for (const span *own = sc->span.at; own < sc->span.at + sc->span.count; own++) {
        assert_true(own->count > 0);
        for (int i = 0; i < own->count; i++) {
            assert_disc_empty(sc, span_disc(own, i).centre, &own->piece[i]);
            assert_disc_empty(sc, span_disc(own, i + 1).centre, &own->piece[i]);
        }
    }
}
