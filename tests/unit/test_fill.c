#include "support/testing.h"

#include "core/base/random.h"
#include "core/diagram/diagram.h"
#include "core/refine/fill.h"

/* A disc of feature 7 and cell 3, guarded by pairs of sites all round its rim. */
typedef struct disc {
    vf_metric metric;
    vf_vec2 centre;
    double radius; /* an angle on the sphere */
} disc;

static vf_vec3 place_in(const disc *d, double radius, double bearing) {
    vf_vec3 centre = vf_to_space(d->metric, d->centre);
    if (d->metric == VF_METRIC_PLANE)
        return vf_add3(centre, (vf_vec3){radius * cos(bearing), radius * sin(bearing), 0});
    vf_vec3 u = vf_normal_to(centre), v = vf_cross3(centre, u);
    vf_vec3 out = vf_add3(vf_scale3(u, cos(bearing)), vf_scale3(v, sin(bearing)));
    return vf_add3(vf_scale3(centre, cos(radius)), vf_scale3(out, sin(radius)));
}

static vf_sites guard(vf_run *run, const disc *d, double reach) {
    size_t count = 2 * (size_t)(2 * VF_PI * d->radius / (0.8 * reach));
    vf_sites s = {count, VF_NEW(run, vf_vec2, count), VF_NEW(run, int32_t, count),
                  .cell = VF_NEW(run, int32_t, count)};
    assert_run_ok(run);
    for (size_t i = 0; i < count; i++) {
        double bearing = 2 * VF_PI * (double)(i - i % 2) / (double)count;
        s.xy[i] = vf_from_space(d->metric,
                                place_in(d, d->radius + (i % 2 ? 0.2 : -0.2) * reach, bearing));
        s.feature[i] = i % 2 ? -1 : 7;
        s.cell[i] = i % 2 ? 0 : 3;
    }
    return s;
}

/* What the guards fit, as one ring of a source. */
typedef struct source {
    size_t one[2], ring_offsets[2];
    vf_vec2 point[370];
    vorofit_shapes shapes;
} source;

static void outline_disc(const disc *d, source *s) {
    size_t count = 0;
    bool polar = d->centre.y == -90;
    for (int i = 0; i <= 360; i++) {
        vf_vec2 p = vf_from_space(d->metric, place_in(d, d->radius, i % 360 * VF_PI / 180));
        if (d->metric == VF_METRIC_SPHERE)
            p.x = polar ? 180 - i : p.x - 360 * rint((p.x - d->centre.x) / 360);
        s->point[count++] = p;
    }
    for (int i = 0; polar && i < 3; i++)
        s->point[count++] = i == 2 ? s->point[0] : (vf_vec2){i ? 180 : -180, -90};
    s->one[0] = s->ring_offsets[0] = 0;
    s->one[1] = 1;
    s->ring_offsets[1] = count;
    s->shapes = (vorofit_shapes){1, s->one, s->one, s->ring_offsets, &s->point[0].x, NULL};
}

static void assert_covered(const disc *d, const vf_sites *sites, double reach) {
    vf_vec3 *places = calloc(sites->count, sizeof *places);
    assert_non_null(places);
    for (size_t s = 0; s < sites->count; s++)
        places[s] = vf_to_space(d->metric, sites->xy[s]);
    vf_random random = {3};
    for (int i = 0; i < 6000; i++) {
        double radius = (d->radius + reach) * sqrt(vf_random_unit(&random)), least = INFINITY;
        vf_vec3 place = place_in(d, radius, 2 * VF_PI * vf_random_unit(&random));
        size_t nearest = 0;
        for (size_t s = 0; s < sites->count; s++) {
            vf_vec3 gap = vf_sub3(places[s], place);
            if (vf_dot3(gap, gap) < least) {
                least = vf_dot3(gap, gap);
                nearest = s;
            }
        }
        if (radius < d->radius) {
            assert_true((d->metric == VF_METRIC_SPHERE ? 2 * asin(sqrt(least) / 2) : sqrt(least)) <=
                        reach);
            assert_int_equal(sites->feature[nearest], 7);
            assert_int_equal(sites->cell[nearest], 3);
        } else if (radius > d->radius + 0.02 * reach) {
            assert_int_equal(sites->feature[nearest], -1);
        }
    }
    free(places);
}

static vf_settings settings_for(const disc *d, double reach) {
    vf_settings settings = vf_settings_default();
    settings.metric = d->metric;
    settings.max_distance = reach * (d->metric == VF_METRIC_SPHERE ? VF_EARTH_RADIUS : 1);
    return settings;
}

static void covers_a_disc_with_little_more_than_a_lattice(void **state) {
    (void)state;
    static const disc discs[] = {{VF_METRIC_PLANE, {500000, 4000000}, 1000},
                                 {VF_METRIC_SPHERE, {180, 50}, 0.2},
                                 {VF_METRIC_SPHERE, {0, -90}, 0.2},
                                 {VF_METRIC_SPHERE, {20, 10}, 1.3}};
    for (size_t i = 0; i < sizeof discs / sizeof *discs; i++) {
        const disc *d = &discs[i];
        double reach = d->radius / 30;
        vf_run run;
        vf_run_init(&run, NULL, 1);
        vf_sites sites = guard(&run, d, reach);
        size_t guards = sites.count;
        vf_settings settings = settings_for(d, reach);
        source src;
        outline_disc(d, &src);
        assert_true(vf_fill_is_feasible(&run, &settings, &src.shapes));
        assert_true(vf_fill(&run, &settings, &src.shapes, &sites));
        assert_covered(d, &sites, reach);
        double area = d->metric == VF_METRIC_SPHERE ? 2 * VF_PI * (1 - cos(d->radius))
                                                    : VF_PI * d->radius * d->radius;
        double ratio = (double)(sites.count - guards) / (area / (1.5 * sqrt(3) * reach * reach));
        assert_true(ratio < (d->metric == VF_METRIC_SPHERE ? 1.4 : 1.02));
        vf_sites_free(&sites);
    }
}

static void an_island_that_the_fit_left_out_gets_outside_sites(void **state) {
    (void)state;
    disc fitted = {VF_METRIC_PLANE, {0, 0}, 1}, island = {VF_METRIC_PLANE, {9, 0}, 0.5};
    vf_run run;
    vf_run_init(&run, NULL, 1);
    vf_sites sites = guard(&run, &fitted, 0.1);
    vf_settings settings = settings_for(&fitted, 0.1);
    source src;
    outline_disc(&island, &src);
    assert_true(vf_fill(&run, &settings, &src.shapes, &sites));
    for (int i = 0; i < 2000; i++) {
        vf_vec3 place = place_in(&island, 0.4999 * sqrt(i / 1999.0), i * 2.4);
        bool reached = false;
        for (size_t s = 0; s < sites.count; s++)
            reached |= sites.feature[s] == -1 &&
                       vf_length(vf_sub(sites.xy[s], (vf_vec2){place.x, place.y})) <= 0.1;
        assert_true(reached);
    }
    vf_sites_free(&sites);
}

static void refuses_to_pass_the_limit_on_sites(void **state) {
    (void)state;
    disc d = {VF_METRIC_PLANE, {0, 0}, 1};
    vf_run run;
    vf_run_init(&run, NULL, 1);
    vf_sites sites = guard(&run, &d, 0.01);
    vf_settings settings = settings_for(&d, 0.01);
    settings.max_sites = 5000;
    source src;
    outline_disc(&d, &src);
    assert_false(vf_fill_is_feasible(&run, &settings, &src.shapes));
    vf_run_init(&run, NULL, 1);
    assert_false(vf_fill(&run, &settings, &src.shapes, &sites));
    assert_int_equal(run.error.status, VOROFIT_ERROR_LIMIT);
    vf_sites_free(&sites);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(covers_a_disc_with_little_more_than_a_lattice),
        cmocka_unit_test(an_island_that_the_fit_left_out_gets_outside_sites),
        cmocka_unit_test(refuses_to_pass_the_limit_on_sites),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
