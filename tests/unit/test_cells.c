#include "support/testing.h"

#include <geos_c.h>

#include "core/diagram/cells/cells.h"
#include "core/diagram/diagram.h"
#include "support/site_patterns.h"

#define BOW 100.0

typedef struct edge {
    vf_vec2 a, b;
} edge;

static int compare_edges(const void *one, const void *other) {
    const double *p = one, *q = other;
    for (int i = 0; i < 4; i++)
        if (p[i] != q[i])
            return p[i] < q[i] ? -1 : 1;
    return 0;
}

static bool on_rim(edge e, vf_box b) {
    return (e.a.x == e.b.x && (e.a.x == b.low.x || e.a.x == b.high.x)) ||
           (e.a.y == e.b.y && (e.a.y == b.low.y || e.a.y == b.high.y));
}

static void assert_edges_are_shared(const vf_cells *cells, vf_box extent, const char *name) {
    edge *edges = calloc(cells->points.count, sizeof *edges);
    assert_non_null(edges);
    size_t count = 0;
    for (size_t r = 0; r + 1 < cells->ring_offsets.count; r++)
        for (size_t i = cells->ring_offsets.at[r] + 1; i < cells->ring_offsets.at[r + 1]; i++)
            edges[count++] = (edge){cells->points.at[i - 1], cells->points.at[i]};
    qsort(edges, count, sizeof *edges, compare_edges);
    for (size_t i = 0; i < count; i++)
        if (!on_rim(edges[i], extent) &&
            !bsearch(&(edge){edges[i].b, edges[i].a}, edges, count, sizeof *edges, compare_edges))
            fail_msg("%s: no cell is beyond (%.17g, %.17g)", name, edges[i].a.x, edges[i].a.y);
    free(edges);
}

static GEOSGeometry *polygon_of(GEOSContextHandle_t geos, const vf_cells *cells, size_t ring) {
    const size_t *offsets = cells->ring_offsets.at + ring;
    GEOSCoordSequence *points = GEOSCoordSeq_copyFromBuffer_r(
        geos, &cells->points.at[offsets[0]].x, (unsigned)(offsets[1] - offsets[0]), 0, 0);
    return GEOSGeom_createPolygon_r(geos, GEOSGeom_createLinearRing_r(geos, points), NULL, 0);
}

/* Every vertex of a cell is as near to its site as to any other. */
static void assert_vertices_belong(const site_pattern *p, const vf_vec3 *sites,
                                   const vf_cells *cells, size_t site, size_t ring) {
    size_t first = cells->ring_offsets.at[ring], end = cells->ring_offsets.at[ring + 1];
    for (size_t i = first; i < end; i += 1 + (end - first) / 4) {
        vf_vec3 place = vf_to_space(p->metric, cells->points.at[i]);
        double own = vf_length3(vf_sub3(place, sites[site]));
        double slack = p->metric == VF_METRIC_SPHERE ? 2 * BOW / VF_EARTH_RADIUS
                                                     : 1e-12 * vf_box_magnitude(p->bounds);
        for (size_t other = 0; other < p->count; other++)
            if (vf_length3(vf_sub3(place, sites[other])) < own - slack)
                fail_msg("%s: site %zu has a vertex of site %zu", p->name, site, other);
    }
}

static void assert_cells_tile(const site_pattern *p, vf_box extent, bool all_present) {
    vf_run run;
    vf_run_init(&run, NULL, 1);
    vf_cells cells;
    if (!vf_cells_build(&run, p->metric, p->xy, p->count, extent, BOW, &cells))
        fail_msg("%s: %s", p->name, run.error.message);
    vf_vec3 sites[PATTERN_SITES];
    for (size_t s = 0; s < p->count; s++)
        sites[s] = vf_to_space(p->metric, p->xy[s]);
    GEOSContextHandle_t geos = GEOS_init_r();
    double total = 0;
    for (size_t s = 0; s < p->count; s++) {
        if (all_present && cells.site_offsets[s] == cells.site_offsets[s + 1])
            fail_msg("%s: site %zu has no cell", p->name, s);
        for (size_t r = cells.site_offsets[s]; r < cells.site_offsets[s + 1]; r++) {
            GEOSGeometry *polygon = polygon_of(geos, &cells, r);
            double area = 0;
            if (GEOSisValid_r(geos, polygon) != 1 || !GEOSArea_r(geos, polygon, &area))
                fail_msg("%s: the cell of site %zu is not valid", p->name, s);
            GEOSGeom_destroy_r(geos, polygon);
            total += area;
            assert_vertices_belong(p, sites, &cells, s, r);
        }
    }
    GEOS_finish_r(geos);
    vf_vec2 size = vf_sub(extent.high, extent.low);
    if (fabs(total / (size.x * size.y) - 1) > 1e-11)
        fail_msg("%s: the cells cover %.15g of the extent", p->name, total / (size.x * size.y));
    assert_edges_are_shared(&cells, extent, p->name);
    vf_cells_free(&cells);
}

static const vf_box world = {{-180, -90}, {180, 90}};

static void cells_are_valid_and_tile_the_extent(void **state) {
    (void)state;
    site_pattern p;
    for (int i = 0; make_site_pattern(i, &p); i++)
        assert_cells_tile(&p, p.metric == VF_METRIC_SPHERE ? world : p.bounds, true);
}

/* In most patterns, the middle is a corner of many cells or lies on a border. */
static void an_extent_may_cut_through_corners(void **state) {
    (void)state;
    site_pattern p;
    for (int i = 0; make_site_pattern(i, &p); i++)
        if (p.metric == VF_METRIC_PLANE)
            assert_cells_tile(&p, (vf_box){vf_box_centre(p.bounds), p.bounds.high}, false);
}

static void borders_may_run_through_the_poles_and_along_the_antimeridian(void **state) {
    (void)state;
    static const vf_vec2 pairs[][2] = {{{170, 20}, {-170, 20}}, {{0, 90}, {0, -90}},
                                       {{0, 0}, {180, 0}},      {{10, 89}, {-170, 89}},
                                       {{0, 90}, {180, 89.9}},  {{180, 5}, {180, -5}}};
    for (size_t i = 0; i < sizeof pairs / sizeof *pairs; i++) {
        site_pattern p = {
            "pair", VF_METRIC_SPHERE, 2, {pairs[i][0], pairs[i][1], {45, -30}}, world};
        assert_cells_tile(&p, world, true);
        p.count = 3;
        assert_cells_tile(&p, world, true);
    }
}

static void the_rows_of_a_fine_grid_meet_at_the_poles(void **state) {
    (void)state;
    vf_random random = {5};
    for (int i = 0; i < 8; i++) {
        site_pattern p = {"rows", VF_METRIC_SPHERE, 24, {{0, 0}}, world};
        double step = pow(10, -1 - i % 4), y = 178 * vf_random_unit(&random) - 89;
        for (size_t s = 0; s < p.count; s++)
            p.xy[s] = (vf_vec2){180 + step * ((double)(s % 12) - 5), s < 12 ? y : -y / 2};
        assert_cells_tile(&p, world, true);
    }
}

static void cells_thinner_than_a_rounding_step_leave_no_gap(void **state) {
    (void)state;
    vf_random random = {9};
    for (int i = 0; i < 200; i++) {
        site_pattern p = {"slivers", VF_METRIC_PLANE, 30, {{0, 0}}, {{4997, -3}, {5003, 3}}};
        double angle = 0;
        for (size_t s = 0; s < p.count; s++) {
            angle += s % 5 ? pow(10, -9 - 4 * vf_random_unit(&random)) : vf_random_unit(&random);
            p.xy[s] = (vf_vec2){5000 + cos(angle), sin(angle)};
        }
        assert_cells_tile(&p, p.bounds, false);
    }
}

static void a_repeated_site_has_no_cell(void **state) {
    (void)state;
    vf_vec2 xy[] = {{1, 1}, {3, 1}, {1, 1}};
    vf_run run;
    vf_run_init(&run, NULL, 1);
    vf_cells cells;
    assert_true(vf_cells_build(&run, VF_METRIC_PLANE, xy, 3, world, 0, &cells));
    assert_memory_equal(cells.site_offsets, ((size_t[]){0, 1, 2, 2}), 4 * sizeof(size_t));
    assert_true(vf_box_of(cells.points.at, cells.ring_offsets.at[1]).high.x == 2);
    vf_cells_free(&cells);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cells_are_valid_and_tile_the_extent),
        cmocka_unit_test(an_extent_may_cut_through_corners),
        cmocka_unit_test(borders_may_run_through_the_poles_and_along_the_antimeridian),
        cmocka_unit_test(the_rows_of_a_fine_grid_meet_at_the_poles),
        cmocka_unit_test(cells_thinner_than_a_rounding_step_leave_no_gap),
        cmocka_unit_test(a_repeated_site_has_no_cell),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
