/* Seeded random layers, clean and nasty, judged by brute force. GRAPH_SEEDS=first,count runs more.
 */
#include "support/testing.h"

#include "core/base/random.h"
#include "support/graph_checks.h"

#define MOST_POINTS 160

/* Layers are drawn in the unit square, then placed. */
typedef struct painter {
    graph_case *c;
    vf_random random;
    vf_vec2 origin, size;
    double jitter;
} painter;

static double uniform(painter *p, double low, double high) {
    return low + (high - low) * vf_random_unit(&p->random);
}

static void paint_ring(painter *p, vf_vec2 *points, size_t count) {
    for (size_t i = 0; i < count; i++) {
        points[i].x =
            p->origin.x + p->size.x * vf_clamp(points[i].x + uniform(p, -1, 1) * p->jitter, 0, 1);
        points[i].y =
            p->origin.y + p->size.y * vf_clamp(points[i].y + uniform(p, -1, 1) * p->jitter, 0, 1);
    }
    graph_case_ring(p->c, points, count);
}

/* Crossings, shared vertices, collinear overlaps and bow ties. */
static void paint_lattice(painter *p) {
    uint32_t steps = 2 + vf_random_below(&p->random, 7);
    vf_vec2 points[8];
    for (uint32_t features = 2 + vf_random_below(&p->random, 5); features > 0; features--) {
        size_t count = 3 + vf_random_below(&p->random, 4);
        for (size_t i = 0; i < count; i++) {
            points[i].x = (double)vf_random_below(&p->random, steps + 1) / steps;
            points[i].y = (double)vf_random_below(&p->random, steps + 1) / steps;
        }
        paint_ring(p, points, count);
        graph_case_end_feature(p->c);
    }
}

static void paint_blob(painter *p, vf_vec2 centre, double radius) {
    vf_vec2 points[MOST_POINTS];
    size_t count = 3 + vf_random_below(&p->random, 50);
    double rough = uniform(p, 0, 1) * uniform(p, 0, 0.9);
    for (size_t i = 0; i < count; i++) {
        double angle = 2 * VF_PI * (double)i / (double)count,
               reach = radius * (1 - uniform(p, 0, rough));
        points[i] = vf_add(centre, (vf_vec2){reach * cos(angle), reach * sin(angle)});
    }
    paint_ring(p, points, count);
}

/* Spiky islands with holes, which overlap and nest. */
static void paint_islands(painter *p) {
    for (uint32_t features = 1 + vf_random_below(&p->random, 5); features > 0; features--) {
        vf_vec2 centre;
        centre.x = uniform(p, 0.1, 0.9);
        centre.y = uniform(p, 0.1, 0.9);
        double radius = 0.5 * pow(30, uniform(p, -1, 0));
        paint_blob(p, centre, radius);
        if (vf_random_below(&p->random, 2))
            paint_blob(p, centre, radius * uniform(p, 0.1, 0.99));
        graph_case_end_feature(p->c);
    }
}

/* Cells with wavy borders that each cell draws for itself. */
static void paint_mosaic(painter *p) {
    int side = 2 + (int)vf_random_below(&p->random, 2),
        steps = 1 + (int)vf_random_below(&p->random, 8);
    double wave = uniform(p, 0, 0.05), inset = vf_random_below(&p->random, 2) * p->jitter * 4;
    static const vf_vec2 corner[5] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}};
    for (int cell = 0; cell < side * side; cell++) {
        vf_vec2 points[MOST_POINTS] = {0};
        int column = cell % side, row = cell / side;
        for (int i = 0; i < 4 * steps; i++) {
            const vf_vec2 *from = &corner[i / steps];
            vf_vec2 q =
                vf_add(*from, vf_scale(vf_sub(from[1], *from), (double)(i % steps) / steps));
            q = (vf_vec2){(column + inset + q.x * (1 - 2 * inset)) / side,
                          (row + inset + q.y * (1 - 2 * inset)) / side};
            points[i] = (vf_vec2){q.x + wave * sin(17 * q.y), q.y + wave * sin(23 * q.x)};
        }
        paint_ring(p, points, 4 * (size_t)steps);
        graph_case_end_feature(p->c);
    }
}

static void place_on_sphere(painter *p) {
    static const vf_vec2 places[][2] = {{{-180, -90}, {360, 180}}, {{-180, 80}, {360, 10}},
                                        {{179, -20}, {1, 1}},      {{-180, -90}, {360, 0.1}},
                                        {{10, 45}, {0.01, 0.01}},  {{-180, -5}, {360, 10}}};
    const vf_vec2 *place = places[vf_random_below(&p->random, 6)];
    p->origin = place[0];
    p->size = place[1];
    double span = fmin(p->size.y * 111e3, 4e6);
    p->c->settings.metric = VF_METRIC_SPHERE;
    p->c->settings.tolerance =
        fmax(span * pow(10, uniform(p, -2.7, -1)), p->size.x * p->size.y / 3);
    p->c->settings.tolerance = fmin(p->c->settings.tolerance, 35e3);
    p->jitter = p->c->settings.tolerance / (p->size.y * 111e3);
}

static void place_on_plane(painter *p, bool coarse) {
    double size = pow(10, uniform(p, -6, 9));
    double far = vf_random_below(&p->random, 2) * size * pow(10, uniform(p, 0, 5));
    p->origin = (vf_vec2){far, -far};
    p->size = (vf_vec2){size, size};
    p->jitter = coarse ? pow(10, uniform(p, -4, -1.2)) : 1e-10 * (1 + far / size);
    p->c->settings.tolerance = coarse ? p->jitter * size : 0;
}

typedef enum kind {
    FINE,
    COARSE,
    SPHERE
} kind;

static vf_vec2 edge_end(const vf_pslg *graph, int32_t half_edge) {
    return graph->vertex[graph->origin[half_edge]];
}

/* The area of a feature's faces. */
static double area_of(const vf_pslg *graph, int32_t feature, vf_vec2 base) {
    double area = 0;
    for (int32_t h = 0; h < 2 * graph->edge_count; h++)
        if (graph->face_feature[graph->face[h]] == feature)
            area +=
                vf_cross(vf_sub(edge_end(graph, h), base), vf_sub(edge_end(graph, h ^ 1), base));
    return area / 2;
}

/* x is the distance from the source's nearest edge, and y the length of all its edges. */
static vf_vec2 measure_source(const vorofit_shapes *shapes, vf_vec2 place) {
    const vf_vec2 *xy = (const vf_vec2 *)shapes->xy;
    vf_vec2 found = {INFINITY, 0};
    for (size_t ring = 0; ring < vf_first_ring(shapes, shapes->feature_count); ring++)
        for (size_t i = shapes->ring_offsets[ring]; i + 1 < shapes->ring_offsets[ring + 1]; i++) {
            vf_vec2 span = vf_sub(xy[i + 1], xy[i]), offset = vf_sub(place, xy[i]);
            double part = vf_clamp(vf_dot(offset, span) / vf_dot(span, span), 0, 1);
            found.x = fmin(found.x, vf_length(vf_sub(offset, vf_scale(span, part))));
            found.y += vf_length(span);
        }
    return found;
}

/* Beside each edge of the first graph, wherever that is over T from the source's edges. */
static void assert_same_owners(const graph_case *first, const graph_case *second,
                               vf_random *random) {
    double tolerance = first->settings.tolerance;
    for (int32_t h = 0; h < 2 * first->graph.edge_count; h++) {
        vf_vec2 from = edge_end(&first->graph, h),
                span = vf_sub(edge_end(&first->graph, h ^ 1), from);
        double aside = tolerance * (1.1 + 3 * vf_random_unit(random)) / vf_length(span);
        vf_vec2 place = vf_add(vf_add(from, vf_scale(span, vf_random_unit(random))),
                               vf_scale((vf_vec2){-span.y, span.x}, aside));
        if (measure_source(&first->source.shapes, place).x > 1.01 * tolerance)
            assert_int_equal(graph_feature_at(first, place), graph_feature_at(second, place));
    }
}

/* Builds the graph again through GEOS, which shares neither noding nor labelling. */
static void compare_noders(graph_case *c, vf_random *random) {
    graph_case native = *c;
    c->graph = (vf_pslg){0};
    c->settings.noder = VF_NODER_GEOS;
    assert_true(graph_case_build(c));
    native.source = c->source;
    assert_graph_sound(c, 1e-9);
    assert_graph_faithful(c);
    if (!c->lines) {
        assert_same_owners(c, &native, random);
        assert_same_owners(&native, c, random);
        const vorofit_shapes *shapes = &c->source.shapes;
        vf_vec2 base = {shapes->xy[0], shapes->xy[1]};
        double band = 2 * c->settings.tolerance * measure_source(shapes, base).y;
        for (int32_t f = 0; f < (int32_t)shapes->feature_count; f++)
            assert_true(fabs(area_of(&c->graph, f, base) - area_of(&native.graph, f, base)) <=
                        band);
    }
    vf_pslg_free(&native.graph);
}

static void check_layer(kind k, uint64_t seed) {
    graph_case c;
    graph_case_init(&c);
    painter p = {.c = &c, .random = {seed * 3 + k}};
    if (k == SPHERE)
        place_on_sphere(&p);
    else
        place_on_plane(&p, k == COARSE);
    p.jitter *= vf_random_below(&p.random, 3) ? pow(10, uniform(&p, -2, 0.5)) : 0;
    c.lines = seed % 5 == 4;
    c.settings.overlap = (vf_overlap)vf_random_below(&p.random, 3);
    c.settings.drop_outside = seed % 7 == 6;
    bool convexify = !c.lines && seed % 4 == 3 && (k != SPHERE || p.size.y < 20) &&
                     (k != SPHERE || p.origin.y != -5);
    c.settings.convexify = convexify ? VF_CHOICE_YES : VF_CHOICE_NO;
    void (*const paint[])(painter *) = {paint_lattice, paint_islands, paint_mosaic};
    paint[seed % 3](&p);
    if (graph_case_build(&c) || c.source.edge_count > 0) {
        assert_graph_sound(&c, k == FINE                              ? 1.0 / 64
                               : convexify || c.settings.drop_outside ? 1e-9
                                                                      : 1.0 / 400);
        assert_graph_faithful(&c);
        if (convexify)
            assert_graph_convex(&c);
        if (k != SPHERE)
            compare_noders(&c, &p.random);
    }
    graph_case_free(&c);
}

static uint64_t current_seed;

static void check_layers(kind k, uint64_t count) {
    char *more = getenv("GRAPH_SEEDS");
    uint64_t first = more ? strtoull(more, &more, 10) : 0;
    count = more && *more ? strtoull(more + 1, NULL, 10) : count;
    for (current_seed = first; current_seed < first + count; current_seed++)
        check_layer(k, current_seed);
}

static void at_the_default_tolerance(void **state) {
    (void)state;
    check_layers(FINE, 300);
}

static void at_large_tolerances(void **state) {
    (void)state;
    check_layers(COARSE, 300);
    check_layer(COARSE, current_seed = 464); /* straightening makes two lines one */
}

static void on_the_sphere(void **state) {
    (void)state;
    check_layers(SPHERE, 40);
}

/* Hairlines and inlets lie across the sides of the shards. */
static void in_shards_on_any_threads(void **state) {
    (void)state;
    enum {
        SIDE = 6
    };
    graph_case c;
    graph_case_init(&c);
    c.settings.tolerance = 0.004;
    painter p = {.c = &c, .size = {1, 1}, .jitter = 0.004};
    for (int i = 0; i < SIDE * SIDE; i++) {
        int column = i % SIDE, row = i / SIDE;
        p.origin = (vf_vec2){column, row};
        paint_mosaic(&p);
        paint_islands(&p);
    }
    assert_true(graph_case_build(&c));
    assert_true(c.graph.edge_count > 4096);
    vf_pslg alone = c.graph;
    c.graph = (vf_pslg){0};
    c.more_threads = 2;
    assert_true(graph_case_build(&c));
    assert_int_equal(c.graph.vertex_count, alone.vertex_count);
    assert_int_equal(c.graph.edge_count, alone.edge_count);
    assert_memory_equal(c.graph.vertex, alone.vertex,
                        (size_t)alone.vertex_count * sizeof *alone.vertex);
    assert_memory_equal(c.graph.slack, alone.slack, (size_t)alone.edge_count * sizeof *alone.slack);
    assert_graph_sound(&c, 1.0 / 400);
    vf_pslg_free(&alone);
    graph_case_free(&c);
}

static int name_last_seed(void **state) {
    (void)state;
    print_message("stopped at seed %llu\n", (unsigned long long)current_seed);
    return 0;
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(at_the_default_tolerance, name_last_seed),
        cmocka_unit_test_teardown(at_large_tolerances, name_last_seed),
        cmocka_unit_test_teardown(on_the_sphere, name_last_seed),
        cmocka_unit_test(in_shards_on_any_threads),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
