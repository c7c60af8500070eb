#include "support/testing.h"

#include <float.h>

#include "core/base/random.h"
#include "core/geom/tie.h"
#include "core/refine/harden.h"

enum {
    SITES = 24
};

/* The least power of a site in the circle of three others that surround it. */
static double lead_by_brute_force(const vf_vec2 *xy, int site) {
    double least = INFINITY;
    for (int i = 0; i < SITES * SITES * SITES; i++) {
        int corner[3] = {i % SITES, i / SITES % SITES, i / SITES / SITES};
        double area = 0, power = 0;
        for (int k = 0; k < 3; k++) {
            vf_vec2 arm = vf_sub(xy[corner[k]], xy[site]);
            double weight = vf_cross(vf_sub(xy[corner[(k + 1) % 3]], xy[site]),
                                     vf_sub(xy[corner[(k + 2) % 3]], xy[site]));
            area += weight;
            power += weight > 0 ? weight * vf_dot(arm, arm) : INFINITY;
        }
        least = area > 0 ? vf_min(least, power / area) : least;
    }
    return least;
}

static void leads_agree_with_brute_force(void **state) {
    (void)state;
    vf_random random = {5};
    vf_run run;
    vf_run_init(&run, NULL, 1);
    for (int layer = 0; layer < 20; layer++) {
        vf_vec2 xy[SITES];
        for (int i = 0; i < SITES; i++) {
            double spread = i % 3 ? pow(10, -(layer % 7)) : 1;
            vf_vec2 step = {vf_random_unit(&random), vf_random_unit(&random)};
            xy[i] = vf_add(i % 3 ? xy[i - 1] : (vf_vec2){0, 0}, vf_scale(step, spread));
        }
        vf_diagram d;
        assert_true(vf_diagram_build(&run, VF_METRIC_PLANE, xy, SITES, &d));
        for (int32_t cell = 0; cell < d.count; cell++) {
            double wanted = vf_min(lead_by_brute_force(xy, d.site[cell]), 100);
            assert_true(fabs(vf_cell_lead(&d, cell, 100) - wanted) <= 2e-3 * wanted);
        }
        vf_diagram_free(&d);
    }
}

static void a_tie_gains_margin_along_its_escape(void **state) {
    (void)state;
    vf_random random = {6};
    for (int trial = 0; trial < 200; trial++) {
        vf_vec2 site[4];
        for (int k = 0; k < 4; k++) {
            double angle = (k + vf_random_unit(&random)) * VF_PI / 2;
            site[k] = (vf_vec2){3 + cos(angle), 4 + sin(angle)};
        }
        vf_tie tie = vf_tie_of(site);
        assert_true(fabs(tie.margin) < 1e-14);
        site[tie.site] = vf_add(site[tie.site], vf_scale(tie.escape, 1e-8));
        assert_true(fabs(vf_tie_of(site).margin - 1e-8) < 1e-11);
        /* The first and third stay neighbours: they move in, or the others out. */
        double radius = vf_length(vf_sub(site[tie.site], (vf_vec2){3, 4}));
        assert_true(tie.site % 2 ? radius > 1 : radius < 1);
    }
}

static vf_hardening harden(vf_sites *sites, bool thin) {
    vf_run run;
    vf_run_init(&run, NULL, 1);
    vf_hardening done;
    vf_places troubled = {0};
    assert_true(vf_harden(&run, thin, sites, &done, &troubled));
    assert_int_equal(done.left, 0);
    assert_int_equal(troubled.count > 0, done.removed + done.moves > 0);
    free(troubled.at);
    return done;
}

static void a_square_lattice_is_barely_moved(void **state) {
    (void)state;
    vf_vec2 xy[400];
    int32_t labels[400] = {0};
    for (int i = 0; i < 400; i++)
        xy[i] = (vf_vec2){i % 20, floor(i / 20.0)};
    vf_sites sites = {400, xy, labels, .cell = labels};
    assert_true(harden(&sites, true).moves > 0);
    assert_int_equal(sites.count, 400);
    for (int i = 0; i < 400; i++)
        assert_true(vf_length(vf_sub(xy[i], (vf_vec2){i % 20, floor(i / 20.0)})) <
                    1e4 * DBL_EPSILON);
    assert_int_equal(harden(&sites, true).moves, 0);
}

static void of_three_close_sites_only_the_middle_one_goes(void **state) {
    (void)state;
    vf_vec2 xy[] = {{0, -1e-8}, {0, 0}, {0, 1e-8}, {-1, -0.9}, {1.1, -1}, {0.1, 1}};
    int32_t feature[] = {0, 1, 2, 3, 4, 5}, cell[] = {10, 11, 12, 13, 14, 15};
    vf_sites sites = {6, xy, feature, .cell = cell};
    assert_int_equal(harden(&sites, false).removed, 0);
    assert_int_equal(harden(&sites, true).removed, 1);
    assert_memory_equal(feature, ((int32_t[]){0, 2, 3, 4, 5}), 5 * sizeof *feature);
    assert_int_equal(cell[1], 12);
    assert_true(sites.count == 5 && xy[1].y == 1e-8);
}

static void given_sites_give_way_last_and_fixed_ones_never(void **state) {
    (void)state;
    /* On one circle. */
    const vf_vec2 start[] = {{3, 4}, {-5, 0}, {4, -3}, {5, 0}};
    for (size_t given = 0; given <= 4; given++)
        for (size_t fixed = 0; fixed <= given; fixed++) {
            vf_vec2 xy[4];
            int32_t labels[4] = {0}, origin[4];
            for (size_t i = 0; i < 4; i++) {
                xy[i] = start[i];
                origin[i] = i < given ? (int32_t)i : VF_GUARD_SITE;
            }
            vf_sites sites = {4, xy, labels, labels, origin, fixed};
            vf_run run;
            vf_run_init(&run, NULL, 1);
            vf_hardening done;
            vf_places troubled = {0};
            assert_true(vf_harden(&run, true, &sites, &done, &troubled));
            free(troubled.at);
            assert_int_equal(done.left, fixed == 4);
            assert_int_equal(done.moves > 0, fixed < 4);
            for (size_t i = 0; i < 4; i++) {
                bool stayed = vf_same_point(xy[i], start[i]);
                assert_true(stayed || i >= (given < 4 ? given : fixed));
                assert_int_equal(origin[i] >= 0, stayed && i < given);
            }
        }
}

static void a_crowded_site_that_is_fixed_stays_and_is_counted(void **state) {
    (void)state;
    vf_vec2 xy[] = {{0, 0}, {0, -1e-8}, {0, 1e-8}, {-1, -0.9}, {1.1, -1}, {0.1, 1}};
    int32_t labels[6] = {0}, origin[] = {0, 1, 2, 3, 4, 5};
    vf_sites sites = {6, xy, labels, labels, origin, 1};
    vf_run run;
    vf_run_init(&run, NULL, 1);
    vf_hardening done;
    vf_places troubled = {0};
    assert_true(vf_harden(&run, true, &sites, &done, &troubled));
    free(troubled.at);
    assert_true(sites.count == 6 && done.left == 1 && xy[0].y == 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(leads_agree_with_brute_force),
        cmocka_unit_test(a_tie_gains_margin_along_its_escape),
        cmocka_unit_test(a_square_lattice_is_barely_moved),
        cmocka_unit_test(of_three_close_sites_only_the_middle_one_goes),
        cmocka_unit_test(given_sites_give_way_last_and_fixed_ones_never),
        cmocka_unit_test(a_crowded_site_that_is_fixed_stays_and_is_counted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
