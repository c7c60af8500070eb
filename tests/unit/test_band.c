/* The band's answers, against distances measured at many places. */
#include "support/testing.h"

#include "core/base/random.h"
#include "core/graph/condition/band.h"

#define WIDTH 1.0
#define STEPS 64 /* along each side of a figure */

static vf_vec2 near_to(vf_random *random, vf_vec2 p, double reach) {
    p.x += reach * (2 * vf_random_unit(random) - 1);
    p.y += reach * (2 * vf_random_unit(random) - 1);
    return p;
}

/* A tangled path, most of which borders the label 0. */
static void draw_band(vf_run *run, vf_random *random, vf_band *band) {
    vf_vec2 p = {0, 0};
    for (uint32_t count = 5 + vf_random_below(random, 60); count > 0; count--) {
        vf_vec2 q = near_to(random, vf_scale(p, 0.9), 2.5);
        vf_band_piece piece = {{p.x, p.y, 0},     {q.x, q.y, 0}, 1,
                               count % 8 ? 0 : 2, WIDTH,         0.3 * vf_random_unit(random)};
        assert_true(VF_PUSH(run, band->pieces, piece));
        p = q;
    }
    assert_true(vf_band_index(run, band));
}

/* How far a place lies outside the band of the label 0. */
static double excess_at(const vf_band *band, vf_vec2 p) {
    double least = INFINITY;
    for (size_t i = 0; i < band->pieces.count; i++) {
        const vf_band_piece *piece = &band->pieces.at[i];
        double distance =
            vf_surface_distance(&band->surface, (vf_vec3){p.x, p.y, 0}, piece->from, piece->to);
        if (piece->right == 0)
            least = vf_min(least, distance + piece->spent - WIDTH);
    }
    return least;
}

static double worst_excess(const vf_band *band, const vf_vec2 *corner, int count) {
    double worst = -INFINITY;
    for (int i = 0; i <= STEPS; i++)
        for (int j = 0; j <= (count == 3 ? STEPS - i : 0); j++) {
            vf_vec2 p = vf_moved(corner[0], vf_sub(corner[1], corner[0]), (double)i / STEPS);
            p = vf_moved(p, vf_sub(corner[2], corner[0]), (double)j / STEPS);
            worst = vf_max(worst, excess_at(band, p));
        }
    return worst;
}

static void check_figures(int count, uint64_t seeds) {
    uint64_t held = 0;
    for (uint64_t seed = 0; seed < seeds; seed++) {
        vf_run run;
        vf_run_init(&run, NULL, 1);
        vf_random random = {seed};
        vf_band band = {0};
        draw_band(&run, &random, &band);
        vf_vec2 corner[3];
        for (int i = 0; i < 3; i++)
            corner[i] = near_to(&random, (vf_vec2){0, 0}, 3);
        vf_band_view view = {&run, &band, .share = 1};
        vf_band_focus(&view, &(vf_chart){0}, seed % 2 ? vf_box_of(corner, 3) : vf_box_empty());
        double worst = worst_excess(&band, corner, count);
        /* A refusal may lie between two places, or come from the finest cut. */
        bool holds = vf_band_holds(&view, 0, corner, count);
        if (holds ? worst > 1e-12 : worst < -0.15)
            fail_msg("seed %d: it answers %d at an excess of %g", (int)seed, holds, worst);
        held += holds;
        vf_band_view_free(&view);
        vf_band_free(&band);
    }
    assert_in_range(held, seeds / 10, seeds - seeds / 10);
}

static void it_holds_the_segments_that_lie_in_it(void **state) {
    (void)state;
    check_figures(2, 3000);
}

static void it_holds_the_triangles_that_lie_in_it(void **state) {
    (void)state;
    check_figures(3, 300);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_holds_the_segments_that_lie_in_it),
        cmocka_unit_test(it_holds_the_triangles_that_lie_in_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
