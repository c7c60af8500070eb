#include <string.h>

#include "support/testing.h"

#include "core/geom/predicates.h"
#include "generate/generate.h"

static vf_generate_request request_for(vf_tessellation_kind kind, int64_t points, int64_t chords,
                                       uint64_t seed, int64_t max_edges) {
    return (vf_generate_request){kind, points, chords, seed, max_edges, .width = 900};
}

static vf_tessellation make_as(vf_generate_request request) {
    vf_run run;
    vf_run_init(&run, NULL, 1);
    vf_tessellation made = {0};
    vf_generate(&run, &request, &made);
    assert_run_ok(&run);
    return made;
}

static vf_tessellation make(vf_tessellation_kind kind, int points, int chords, uint64_t seed) {
    return make_as(request_for(kind, points, chords, seed, 1000000));
}

static bool same(vf_vec2 a, vf_vec2 b) {
    return a.x == b.x && a.y == b.y;
}

typedef struct side {
    vf_vec2 from, to;
    int64_t face;
} side;

static side *sides_of(const vf_tessellation *made) {
    side *sides = test_calloc(made->corners.count, sizeof *sides);
    for (int64_t f = 0; f < made->face_count; f++)
        for (size_t i = made->starts.at[f], end = made->starts.at[f + 1]; i < end; i++)
            sides[i] = (side){made->corners.at[i],
                              made->corners.at[i + 1 < end ? i + 1 : made->starts.at[f]], f};
    return sides;
}

/* A connected plane graph is biconnected when no face, the outer one included, passes through a
 * vertex twice. Counting the vertices and edges checks, by Euler, that it is connected. */
static void assert_biconnected_tessellation(const vf_tessellation *made) {
    size_t count = made->corners.count;
    side *sides = sides_of(made);
    bool *outer = test_calloc(count, sizeof *outer);
    int64_t vertices = 0, half_edges = 0;
    for (size_t i = 0; i < count; i++) {
        bool repeated = false;
        outer[i] = true;
        for (size_t j = 0; j < count; j++) {
            outer[i] &= !(same(sides[i].from, sides[j].to) && same(sides[i].to, sides[j].from));
            repeated |= j < i && same(sides[i].from, sides[j].from);
            assert_false(j < i &&
                         vf_segments_cross(sides[i].from, sides[i].to, sides[j].from, sides[j].to));
        }
        for (size_t j = 0; j < i; j++)
            if (same(sides[i].from, sides[j].from))
                assert_false(sides[i].face == sides[j].face || (outer[i] && outer[j]));
        vertices += !repeated;
        half_edges += 1 + outer[i];
    }
    assert_int_equal(vertices, made->vertex_count);
    assert_int_equal(half_edges, 2 * made->edge_count);
    test_free(sides);
    test_free(outer);
}

static void random_ones_are_biconnected(void **state) {
    (void)state;
    static const int sizes[][2] = {{3, 0}, {3, 3}, {4, 2}, {7, 21}, {20, 0}, {30, 8}, {16, 20}};
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++)
        for (uint64_t seed = 0; seed < 15; seed++) {
            vf_tessellation made = make(VF_TESSELLATION_RANDOM, sizes[i][0], sizes[i][1], seed);
            assert_true(made.vertex_count >= sizes[i][0] && made.edge_count >= sizes[i][1]);
            assert_biconnected_tessellation(&made);
            vf_tessellation_free(&made);
        }
}

/* The least clearance and the least angle, in degrees, by brute force. */
static vf_vec2 measure_spacing(const vf_tessellation *made) {
    side *sides = sides_of(made);
    vf_vec2 least = {INFINITY, 180};
    for (size_t i = 0; i < made->corners.count; i++)
        for (size_t j = 0; j < made->corners.count; j++) {
            vf_vec2 u = vf_sub(sides[i].to, sides[i].from), v = vf_sub(sides[j].to, sides[j].from);
            vf_vec2 offset = vf_sub(sides[j].from, sides[i].from);
            double part = vf_clamp(vf_dot(offset, u) / vf_dot(u, u), 0, 1);
            if (!same(sides[j].from, sides[i].from) && !same(sides[j].from, sides[i].to))
                least.x = fmin(least.x, vf_length(vf_sub(offset, vf_scale(u, part))));
            if (same(sides[j].from, sides[i].to) && !same(sides[j].to, sides[i].from))
                least.y = fmin(least.y, atan2(fabs(vf_cross(u, v)), -vf_dot(u, v)) * 180 / VF_PI);
        }
    test_free(sides);
    return least;
}

static void the_clearance_and_the_angle_are_kept(void **state) {
    (void)state;
    static const vf_vec2 limits[] = {{30, 0}, {0, 20}, {5, 10}, {45, 35}};
    for (size_t i = 0; i < sizeof limits / sizeof *limits; i++)
        for (uint64_t seed = 0; seed < 12; seed++) {
            vf_generate_request request = request_for(VF_TESSELLATION_RANDOM, 40, 20, seed, 9999);
            vf_tessellation loose = make_as(request);
            request.clearance = limits[i].x;
            request.angle = limits[i].y;
            vf_tessellation made = make_as(request);
            assert_biconnected_tessellation(&made);
            vf_vec2 kept = measure_spacing(&made), broken = measure_spacing(&loose);
            assert_true(kept.x >= limits[i].x - 1e-9 && kept.y >= limits[i].y - 1e-9);
            assert_true(broken.x < limits[i].x || broken.y < limits[i].y);
            vf_tessellation_free(&made);
            vf_tessellation_free(&loose);
        }
}

static void grids_and_diagrams_have_a_cell_per_point(void **state) {
    (void)state;
    for (int points = 1; points < 40; points++)
        for (int grid = 0; grid < 2; grid++) {
            vf_tessellation made =
                make(grid ? VF_TESSELLATION_GRID : VF_TESSELLATION_VORONOI, points, 0, 5);
            assert_int_equal(made.face_count, points);
            assert_biconnected_tessellation(&made);
            vf_tessellation_free(&made);
        }
}

static uint64_t fingerprint(vf_tessellation made) {
    uint64_t hash = 0xcbf29ce484222325U;
    for (size_t i = 0; i < made.corners.count; i++) {
        uint64_t bits[2];
        memcpy(bits, &made.corners.at[i], sizeof bits);
        hash = ((hash ^ bits[0]) * 0x100000001b3U ^ bits[1]) * 0x100000001b3U;
    }
    vf_tessellation_free(&made);
    return hash;
}

/* Users rely on a seed to mean one layer, on every platform and in every version. */
static void a_seed_fixes_every_bit(void **state) {
    (void)state;
    assert_int_equal(fingerprint(make(VF_TESSELLATION_RANDOM, 100, 60, 7)), 0x3e5293defaef6dabU);
    assert_int_equal(fingerprint(make(VF_TESSELLATION_VORONOI, 200, 0, 7)), 0x6d092b3bf79e82b2U);
    assert_int_not_equal(fingerprint(make(VF_TESSELLATION_RANDOM, 100, 60, 7)),
                         fingerprint(make(VF_TESSELLATION_RANDOM, 100, 60, 8)));
}

static void impossible_requests_are_refused(void **state) {
    (void)state;
    const struct {
        vf_generate_request request;
        vorofit_status status;
    } cases[] = {
        {request_for(VF_TESSELLATION_RANDOM, 2, 1, 1, 1000), VOROFIT_ERROR_ARGUMENT},
        {request_for(VF_TESSELLATION_RANDOM, 4, 7, 1, 1000), VOROFIT_ERROR_ARGUMENT},
        {request_for(VF_TESSELLATION_RANDOM, 10000, 1000000, 1, 50000000), VOROFIT_ERROR_LIMIT},
        {request_for(VF_TESSELLATION_RANDOM, INT64_MAX, 1, 1, INT64_MAX), VOROFIT_ERROR_LIMIT},
        {request_for(VF_TESSELLATION_GRID, 600, 0, 1, 1249), VOROFIT_ERROR_LIMIT},
        {{VF_TESSELLATION_RANDOM, 500, 1, 1, 9999, 900, .clearance = 50}, VOROFIT_ERROR_INPUT},
        {{VF_TESSELLATION_RANDOM, 50, 400, 1, 99999, 900, .clearance = 50}, VOROFIT_ERROR_INPUT},
        {{VF_TESSELLATION_RANDOM, 3, 0, 1, 9999, 900, .angle = 80}, VOROFIT_ERROR_INPUT},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        vf_run run;
        vf_run_init(&run, NULL, 1);
        vf_tessellation made = {0};
        assert_false(vf_generate(&run, &cases[i].request, &made));
        assert_int_equal(run.error.status, cases[i].status);
        vf_tessellation_free(&made);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_ones_are_biconnected),
        cmocka_unit_test(the_clearance_and_the_angle_are_kept),
        cmocka_unit_test(grids_and_diagrams_have_a_cell_per_point),
        cmocka_unit_test(a_seed_fixes_every_bit),
        cmocka_unit_test(impossible_requests_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
