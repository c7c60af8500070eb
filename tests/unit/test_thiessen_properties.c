/* Random layers must be divided and verified, and brute force must agree. So must the verifier and
 * brute force about spoiled areas. THIESSEN_SEEDS=0,5000 runs more, and one seed prints its case.
 */
#include <stdio.h>
#include <string.h>

#include "core/geom/segment.h"
#include "core/verify/verify_thiessen.h"
#include "support/testing.h"
#include "support/thiessen_case.h"

#define LOCATIONS 24

static unsigned long first_seed = 0, end_seed = 120;

static double map_tolerance(const thiessen_case *c) {
    double tolerance = c->made->result->settings.tolerance;
    return c->settings.metric == VF_METRIC_SPHERE ? tolerance / VF_EARTH_RADIUS / VF_DEGREE
                                                  : tolerance;
}

/* Anywhere, or beside an edge of an area. */
static vf_vec2 location(thiessen_case *c) {
    const vorofit_shapes *areas = &c->made->shapes;
    const vf_vec2 *xy = (const vf_vec2 *)areas->xy;
    vf_vec2 way = {vf_random_unit(&c->random), 0}, p;
    way.y = vf_random_unit(&c->random);
    if (vf_point_count(areas) == 0 || vf_random_below(&c->random, 4) == 0) {
        p = vf_moved(vf_moved(c->origin, c->across, 10 * way.x), c->up, 10 * way.y);
    } else {
        size_t i = vf_random_below(&c->random, (uint32_t)vf_point_count(areas) - 1);
        p = vf_moved(xy[i], vf_sub(xy[i + 1], xy[i]), vf_random_unit(&c->random));
        p = vf_moved(p, vf_sub(way, (vf_vec2){0.5, 0.5}), map_tolerance(c));
    }
    if (c->settings.metric == VF_METRIC_SPHERE)
        p = (vf_vec2){remainder(p.x, 360), vf_clamp(p.y, -89.9999999, 89.9999999)};
    return p;
}

static const char *fault_of(thiessen_case *c, vf_vec2 *where) {
    const char *fault = NULL;
    for (int i = 0; !fault && i < LOCATIONS; i++)
        fault = thiessen_fault_at(c, *where = location(c));
    return fault;
}

static bool is_same_on_threads(thiessen_case *c) {
    vorofit_thiessen *one = c->made;
    c->made = NULL;
    size_t count = vf_point_count(&one->shapes);
    bool is_same = thiessen_case_run(c, 3) && count == vf_point_count(&c->made->shapes) &&
                   memcmp(one->shapes.xy, c->made->shapes.xy, count * sizeof(vf_vec2)) == 0;
    vorofit_thiessen_destroy(one);
    return is_same;
}

static void areas_agree_with_brute_force(void **state) {
    (void)state;
    int failures = 0;
    for (unsigned long seed = first_seed; seed < end_seed; seed++) {
        thiessen_case c;
        thiessen_case_draw(&c, seed);
        if (end_seed == first_seed + 1)
            thiessen_case_print(&c);
        vf_vec2 where = {NAN, NAN};
        const char *fault = thiessen_case_run(&c, 1) ? fault_of(&c, &where) : c.run.error.message;
        if (!fault && seed % 7 == 0 && !is_same_on_threads(&c))
            fault = "threads change the areas";
        if (fault && c.run.error.status != VOROFIT_ERROR_INPUT) { /* all may be flat at a pole */
            print_message("%s: (%.17g, %.17g): %s\n", c.name, where.x, where.y, fault);
            failures++;
        }
        thiessen_case_free(&c);
    }
    assert_int_equal(failures, 0);
}

/* Moves a vertex in every area that has it, or gives an area to another feature. */
static vf_vec2 spoil(thiessen_case *c) {
    vf_thiessen *areas = &c->made->areas;
    vf_vec2 *xy = areas->rings.xy.at;
    vf_vec2 from = xy[vf_random_below(&c->random, (uint32_t)areas->rings.xy.count)];
    if (vf_random_below(&c->random, 3) == 0) {
        size_t area = vf_random_below(&c->random, (uint32_t)areas->owners.count);
        areas->owners.at[area].feature =
            (int32_t)vf_random_below(&c->random, (uint32_t)c->features.shapes.feature_count + 1) -
            1;
        return xy[c->made->shapes.ring_offsets[vf_first_ring(&c->made->shapes, area)]];
    }
    double angle = 2 * VF_PI * vf_random_unit(&c->random);
    vf_vec2 to = vf_moved(from, (vf_vec2){cos(angle), sin(angle)},
                          map_tolerance(c) * (0.5 + 5 * vf_random_unit(&c->random)));
    for (size_t i = 0; i < areas->rings.xy.count; i++)
        xy[i] = vf_same_point(xy[i], from) ? to : xy[i];
    return to;
}

static void the_verifier_finds_what_brute_force_does(void **state) {
    (void)state;
    int missed = 0, found = 0;
    for (unsigned long seed = first_seed; seed < end_seed; seed++) {
        thiessen_case c;
        thiessen_case_draw(&c, seed);
        if (c.request.zones && thiessen_case_run(&c, 1) && c.made->areas.owners.count > 0) {
            const vf_settings *settings = &c.made->result->settings;
            vf_thiessen_task task = {&c.made->result->source.shapes,
                                     c.made->are_points,
                                     &c.made->zones.shapes,
                                     c.request.is_inside,
                                     settings,
                                     1e-4 * settings->tolerance};
            vf_vec2 near = spoil(&c), where;
            const char *fault = fault_of(&c, &where);
            for (int k = 0; !fault && k < 8; k++)
                fault = thiessen_fault_at(&c, where = vf_moved(near, (vf_vec2){cos(k), sin(k)},
                                                               0.05 * map_tolerance(&c)));
            vf_thiessen_verdict verdict;
            assert_true(vf_verify_thiessen(&c.run, &task, &c.made->areas, &verdict));
            found += fault != NULL;
            if (fault && verdict.flaw == VF_FLAW_NONE) {
                print_message("%s: (%.17g, %.17g): %s\n", c.name, where.x, where.y, fault);
                missed++;
            }
        }
        thiessen_case_free(&c);
    }
    assert_int_equal(missed, 0);
    assert_true(found >= (int)(end_seed - first_seed) / 5);
}

int main(void) {
    const char *seeds = getenv("THIESSEN_SEEDS");
    if (seeds) {
        char *rest;
        first_seed = strtoul(seeds, &rest, 10);
        end_seed = *rest ? strtoul(rest + 1, NULL, 10) : first_seed + 1;
    }
    const struct CMUnitTest tests[] = {cmocka_unit_test(areas_agree_with_brute_force),
                                       cmocka_unit_test(the_verifier_finds_what_brute_force_does)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
