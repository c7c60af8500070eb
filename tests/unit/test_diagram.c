#include "support/testing.h"

#include "core/base/random.h"
#include "core/diagram/ridge.h"
#include "core/diagram/search.h"
#include "support/site_patterns.h"

static double distance_to(vf_metric metric, vf_vec3 place, vf_vec2 site) {
    return vf_length3(vf_sub3(place, vf_to_space(metric, site)));
}

static void assert_nearest(const vf_diagram *d, const site_pattern *p, vf_vec3 place,
                           int32_t cell) {
    double found = distance_to(d->metric, place, p->xy[d->site[cell]]);
    for (int32_t other = 0; other < d->count; other++)
        if (vf_length3(vf_sub3(place, d->point[other])) <
            found - 1e-14 * (found + vf_length3(place)))
            fail_msg("%s: cell %d is nearer than cell %d", p->name, other, cell);
}

static void check_searches(const vf_diagram *d, const site_pattern *p) {
    vf_random random = {7};
    for (int i = 0; i < 150; i++) {
        vf_vec2 from = place_about(p, &random);
        vf_vec3 a = vf_to_space(d->metric, from),
                b = vf_to_space(d->metric, place_about(p, &random));
        int32_t start = i % 2 ? vf_cell_near(d, from) : (int32_t)vf_random_below(&random, d->count);
        int32_t cell = vf_cell_at(d, a, start);
        assert_nearest(d, p, a, cell);
        if (i % 10)
            continue;
        vf_walk walk = vf_walk_begin(d, a, b, cell);
        do
            assert_nearest(d, p, vf_walk_point(&walk, walk.to), walk.cell);
        while (vf_walk_on(d, &walk));
        assert_true(walk.to == 1);
    }
}

static void check_ridges(const vf_diagram *d, const site_pattern *p) {
    for (int32_t cell = 0; cell < d->count; cell += 1 + d->count / 50) {
        for (int32_t side = d->first[cell]; side < d->first[cell + 1]; side++) {
            if (d->ring[side] == VF_OPEN)
                continue;
            vf_ridge ridge = vf_ridge_of(d, cell, side);
            double from = vf_max(ridge.from.at, -1e3), to = vf_min(ridge.to.at, 1e3);
            if (from < to)
                assert_nearest(d, p, vf_ridge_point(&ridge, (from + to) / 2), cell);
        }
    }
}

static void agrees_with_brute_force(void **state) {
    (void)state;
    site_pattern p;
    for (int i = 0; make_site_pattern(i, &p); i++) {
        vf_run run;
        vf_run_init(&run, NULL, 1);
        vf_diagram d;
        vf_diagram_build(&run, p.metric, p.xy, p.count, &d);
        assert_run_ok(&run);
        assert_int_equal(d.count, p.count);
        check_searches(&d, &p);
        check_ridges(&d, &p);
        vf_diagram_free(&d);
    }
}

static void repeated_sites_share_the_first_ones_cell(void **state) {
    (void)state;
    vf_vec2 xy[] = {{180, 10}, {5, 90}, {-180, 10}, {20, 20}, {70, 90}, {20, 20}, {180, 10}};
    for (vf_metric metric = VF_METRIC_PLANE; metric <= VF_METRIC_SPHERE; metric++) {
        vf_run run;
        vf_run_init(&run, NULL, 1);
        vf_diagram d;
        assert_true(vf_diagram_build(&run, metric, xy, 7, &d));
        assert_int_equal(d.count, metric == VF_METRIC_SPHERE ? 3 : 5);
        assert_true(d.repeated_site > 1);
        assert_int_equal(d.site[vf_cell_at(&d, vf_to_space(metric, xy[5]), 0)], 3);
        assert_int_equal(d.site[vf_cell_at(&d, vf_to_space(metric, xy[6]), 0)], 0);
        vf_diagram_free(&d);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(agrees_with_brute_force),
        cmocka_unit_test(repeated_sites_share_the_first_ones_cell),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
