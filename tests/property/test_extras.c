/* Kept points and extra lines on the families of random layers, through the calls on arrays. The
 * areas and the lines are judged by brute force here, and the polygons by the oracle.
 *
 *     VOROFIT_SEEDS=N    seeds 0 to N - 1 of every family; without it, the families take turns
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/geom/vec.h"
#include "property/families.h"
#include "property/oracle.h"
#include "support/testing.h"
#include "vorofit/extras.h"

enum {
    DEFAULT_SEEDS = 8,
    POINTS = 24,
    LINES = 2,
    LINE_POINTS = 4,
    SAMPLES = 400
};

typedef struct extras_case {
    test_layer layer, lines;
    vf_vec2 points[POINTS], low, high;
    bool sphere, inside_only, robust;
    double tolerance, max_distance;
    vf_random random;
    vorofit_result *result;
} extras_case;

static vf_vec2 anywhere(extras_case *c) {
    double x = random_between(&c->random, c->low.x, c->high.x);
    return (vf_vec2){x, random_between(&c->random, c->low.y, c->high.y)};
}

static vf_vec2 between(vf_vec2 a, vf_vec2 b, double part) {
    return vf_add(a, vf_scale(vf_sub(b, a), part));
}

/* A vertex of the layer, or a place between two, which is often on an edge. */
static vf_vec2 awkward_place(extras_case *c) {
    const vf_vec2 *xy = (const vf_vec2 *)c->layer.xy;
    uint32_t i = vf_random_below(&c->random, (uint32_t)c->layer.point_count - 1);
    return between(xy[i], xy[i + 1], 0.5 * vf_random_below(&c->random, 2));
}

/* Some points are a grid, whose cells meet in fours, and one is a repeat. */
static void draw_extras(extras_case *c) {
    const vf_vec2 *xy = (const vf_vec2 *)c->layer.xy;
    c->low = c->high = xy[0];
    for (size_t i = 1; i < c->layer.point_count; i++) {
        c->low = (vf_vec2){fmin(c->low.x, xy[i].x), fmin(c->low.y, xy[i].y)};
        c->high = (vf_vec2){fmax(c->high.x, xy[i].x), fmax(c->high.y, xy[i].y)};
    }
    for (int i = 0; i < POINTS; i++) {
        int column = i % 3, row = i / 3;
        vf_vec2 on_grid = {between(c->low, c->high, (column + 1) / 4.0).x,
                           between(c->low, c->high, (row + 1) / 4.0).y};
        c->points[i] = i < 9 ? on_grid : i < 12 ? awkward_place(c) : anywhere(c);
    }
    c->points[POINTS - 1] = c->points[POINTS - 2];
    c->lines.lines = true;
    for (int line = 0; line < LINES; line++) {
        for (int i = 0; i < LINE_POINTS; i++) {
            vf_vec2 p = line == 0 && i > 0 ? awkward_place(c) : anywhere(c);
            layer_add_point(&c->lines, p.x, p.y);
        }
        layer_end_feature(&c->lines);
    }
}

static vf_vec3 in_space(const extras_case *c, vf_vec2 p) {
    return c->sphere ? vf_scale3(vf_from_lonlat(p), METRES_PER_DEGREE * 180 / VF_PI)
                     : (vf_vec3){p.x, p.y, 0};
}

/* How far x lies past the bisector of p and q, on q's side. */
static double past_bisector(const extras_case *c, vf_vec2 x, vf_vec2 p, vf_vec2 q) {
    vf_vec3 a = in_space(c, p), b = in_space(c, q), at = in_space(c, x), gap = vf_sub3(b, a);
    return vf_dot3(vf_add3(vf_sub3(at, a), vf_sub3(at, b)), gap) / (2 * vf_length3(gap));
}

static size_t nearest_site(const extras_case *c, vf_vec2 x) {
    const vf_vec2 *sites = (const vf_vec2 *)vorofit_result_xy(c->result);
    size_t best = 0;
    for (size_t i = 1; i < vorofit_result_count(c->result); i++)
        best = past_bisector(c, x, sites[best], sites[i]) > 0 ? i : best;
    return best;
}

static bool holds(const test_layer *layer, int32_t feature, vf_vec2 p) {
    const vf_vec2 *xy = (const vf_vec2 *)layer->xy;
    bool inside = false;
    for (size_t ring = layer->part_offsets[layer->feature_offsets[feature]];
         ring < layer->part_offsets[layer->feature_offsets[feature + 1]]; ring++)
        for (size_t end = layer->ring_offsets[ring + 1], i = layer->ring_offsets[ring], j = end - 1;
             i < end; j = i++)
            if ((xy[i].y > p.y) != (xy[j].y > p.y))
                inside ^= p.x < between(xy[i], xy[j], (p.y - xy[i].y) / (xy[j].y - xy[i].y)).x;
    return inside;
}

/* Whether the polygon holds the place and its surroundings, and no other polygon does. */
static bool surely_holds(const extras_case *c, int32_t feature, vf_vec2 p) {
    double room = 3 * c->tolerance / (c->sphere ? METRES_PER_DEGREE * cos(p.y * VF_PI / 180) : 1);
    for (int32_t f = 0; f < (int32_t)c->layer.feature_count; f++)
        for (int k = 0; k <= 8; k++) {
            vf_vec2 near = {p.x + (k < 8) * room * cos(k * VF_PI / 4),
                            p.y + (k < 8) * room * sin(k * VF_PI / 4)};
            if (holds(&c->layer, f, near) != (f == feature))
                return false;
        }
    return true;
}

static const char *fault_of_areas(extras_case *c) {
    const int32_t *named = vorofit_result_points(c->result);
    for (int sample = 0; sample < SAMPLES; sample++) {
        vf_vec2 x = anywhere(c);
        size_t site = nearest_site(c, x);
        int32_t feature = vorofit_result_features(c->result)[site];
        if (feature < 0 && named[site] >= 0)
            return "a site outside names a point";
        if (feature < 0 || (c->inside_only && !surely_holds(c, feature, x)))
            continue;
        for (int p = 0; p < POINTS; p++)
            if ((named[site] < 0 ||
                 past_bisector(c, x, c->points[named[site]], c->points[p]) > 1.01 * c->tolerance) &&
                surely_holds(c, feature, c->points[p]))
                return "a location does not get its polygon's nearest point";
    }
    return NULL;
}

static const char *fault_of_roles(const extras_case *c) {
    const vf_vec2 *sites = (const vf_vec2 *)vorofit_result_xy(c->result);
    size_t kept = 0;
    for (size_t i = 0; i < vorofit_result_count(c->result); i++) {
        uint8_t role = vorofit_result_roles(c->result)[i];
        kept += role == VOROFIT_ROLE_KEPT;
        if (role == VOROFIT_ROLE_KEPT &&
            !vf_same_point(sites[i], c->points[vorofit_result_points(c->result)[i]]))
            return "a kept site is not at its point";
        if (role == VOROFIT_ROLE_FILL && c->max_distance == 0)
            return "there is fill without a largest distance";
    }
    return (double)kept == vorofit_result_figure(c->result, "points.kept") ? NULL
                                                                           : "the count is wrong";
}

/* On a line, some other site is within 2 T of being as near as the nearest. */
static const char *fault_of_lines(extras_case *c) {
    const vf_vec2 *sites = (const vf_vec2 *)vorofit_result_xy(c->result);
    const vf_vec2 *xy = (const vf_vec2 *)c->lines.xy;
    for (int sample = 0; !c->inside_only && sample < SAMPLES / 4; sample++) {
        int i = sample % LINES * LINE_POINTS + sample / LINES % (LINE_POINTS - 1);
        vf_vec2 x = between(xy[i], xy[i + 1], vf_random_unit(&c->random));
        size_t site = nearest_site(c, x);
        bool is_on_a_border = vf_same_point(xy[i], xy[i + 1]);
        for (size_t other = 0; other < vorofit_result_count(c->result); other++)
            is_on_a_border |= other != site && past_bisector(c, x, sites[site], sites[other]) >=
                                                   -1.01 * c->tolerance;
        if (!is_on_a_border)
            return "a line runs through a cell";
    }
    return NULL;
}

static void set_number(vorofit_options *options, const char *name, double value) {
    char text[32];
    snprintf(text, sizeof text, "%.17g", value);
    assert_true(value == 0 || vorofit_options_set(options, name, text, NULL) == VOROFIT_OK);
}

/* `old` has sites to reuse, or is NULL. */
static vorofit_status fit(extras_case *c, unsigned long seed, const vorofit_result *old,
                          vorofit_error *error) {
    vorofit_options *options = vorofit_options_create();
    vorofit_extras *extras = vorofit_extras_create();
    assert_true(options && extras);
    vorofit_options_set(options, "metric", c->sphere ? "sphere" : "plane", NULL);
    vorofit_options_set(options, "outside", c->inside_only ? "drop" : "keep", NULL);
    vorofit_options_set(options, "method", seed % 5 == 4 ? "sentinel" : "compact", NULL);
    vorofit_options_set(options, "effort", "fast", NULL);
    vorofit_options_set(options, "robust", c->robust ? "yes" : "no", NULL);
    set_number(options, "max-sites", 5000);
    set_number(options, "threads", 1);
    set_number(options, "tolerance", c->tolerance);
    set_number(options, "max-distance", c->max_distance);
    vorofit_shapes shapes = layer_shapes(&c->layer), lines = layer_shapes(&c->lines);
    vorofit_extras_set_points(extras, &c->points[0].x, NULL, POINTS);
    vorofit_extras_set_lines(extras, &lines);
    size_t count = old ? vorofit_result_count(old) : 0;
    int64_t *labels = test_calloc(count + 1, sizeof *labels);
    for (size_t i = 0; i < count; i++)
        labels[i] = vorofit_result_features(old)[i];
    if (old)
        vorofit_extras_set_old_sites(extras, vorofit_result_xy(old), labels, count);
    vorofit_status status = vorofit_fit_with(&shapes, extras, options, &c->result, error);
    test_free(labels);
    vorofit_extras_destroy(extras);
    vorofit_options_destroy(options);
    return status;
}

static const char *fault_of(extras_case *c, oracle *judge) {
    c->tolerance = vorofit_result_tolerance(c->result);
    *judge = oracle_of(&c->layer, c->result);
    judge->sphere = c->sphere;
    judge->inside_only = c->inside_only;
    judge->max_distance = c->max_distance;
    const char *fault = oracle_accepts(judge) ? fault_of_areas(c) : judge->fault;
    fault = fault ? fault : fault_of_roles(c);
    return fault ? fault : fault_of_lines(c);
}

/* Hardening has left nothing to do that it could: the sites come back as they are. */
static const char *fault_of_robust_refit(extras_case *c, unsigned long seed, vorofit_error *error) {
    vorofit_result *old = c->result;
    c->result = NULL;
    vorofit_status status = fit(c, seed, old, error);
    vorofit_result_destroy(old);
    return status != VOROFIT_OK ? error->message
           : vorofit_result_figure(c->result, "reuse.dropped") +
                       vorofit_result_figure(c->result, "reuse.added") >
                   0
               ? "an unchanged source does not keep its robust sites"
               : NULL;
}

/* Fits again from the result's sites, with a point and the end of a line moved. */
static const char *fault_of_refit(extras_case *c, unsigned long seed, oracle *judge,
                                  vorofit_error *error) {
    vorofit_result *old = c->result;
    vf_vec2 *line = (vf_vec2 *)c->lines.xy;
    c->points[0] = between(c->points[0], c->points[1], 0.3);
    line[0] = between(line[0], c->points[2], 0.3);
    c->result = NULL;
    vorofit_status status = fit(c, seed, old, error);
    vorofit_result_destroy(old);
    return status == VOROFIT_OK            ? fault_of(c, judge)
           : status == VOROFIT_ERROR_LIMIT ? NULL
                                           : error->message;
}

/* The bits of the seed, and the family's place, choose the options. */
static bool case_holds(const layer_family *family, unsigned long seed, int *fitted) {
    static extras_case c;
    memset(&c, 0, sizeof c);
    unsigned long index = (unsigned long)(family - layer_families);
    c.random.state = 1000 * seed + index;
    family->draw(&c.layer, &c.random);
    if (c.layer.lines)
        return true;
    c.sphere = seed & 1;
    c.inside_only = seed & 4;
    c.robust = !c.sphere && (seed / 8 + index) % 2;
    double size =
        c.sphere ? place_on_sphere(&c.layer, &c.random, 5) : place_on_plane(&c.layer, &c.random);
    c.tolerance = seed & 2 ? size * random_magnitude(&c.random, -3.5, c.sphere ? -2.5 : -1.5) : 0;
    c.max_distance = (seed + index) % 5 < 2 ? size * random_between(&c.random, 0.1, 0.4) : 0;
    draw_extras(&c);
    vorofit_error error;
    oracle judge;
    vorofit_status status = fit(&c, seed, NULL, &error);
    const char *fault = status == VOROFIT_OK ? fault_of(&c, &judge) : error.message;
    if (!fault && vorofit_result_figure(c.result, "robust") == 1)
        fault = fault_of_robust_refit(&c, seed, &error);
    if (!fault && (seed & 2 || c.robust)) /* a wide tolerance has the graph grafted */
        fault = fault_of_refit(&c, seed, &judge, &error);
    *fitted += status == VOROFIT_OK;
    vorofit_result_destroy(c.result);
    if (!fault || (status == VOROFIT_ERROR_LIMIT && index > 0)) /* a thin layer, on purpose */
        return true;
    print_error("%s, seed %lu: %s\n", family->name, seed, fault);
    return false;
}

static void random_layers_keep_the_whole_promise(void **state) {
    (void)state;
    const char *text = getenv("VOROFIT_SEEDS");
    unsigned long seeds = text ? strtoul(text, NULL, 10) : DEFAULT_SEEDS;
    int failed = 0, fitted = 0, cases = 0;
    for (const layer_family *family = layer_families; family->name; family++)
        for (unsigned long seed = 0; seed < seeds; seed++)
            if (text || (seed + (unsigned long)(family - layer_families)) % 3 == 0) {
                failed += !case_holds(family, seed, &fitted);
                cases++;
            }
    print_message("%d of %d fitted\n", fitted, cases);
    assert_int_equal(failed, 0);
    assert_true(2 * fitted > cases);
}

/* A 4 by 2 box, whose points at (1, 1) and (3, 1) need only their mirror images. */
typedef struct box_case {
    double xy[16], points[6];
    int32_t features[8], named[8];
    size_t point_count;
    double line[4];
    const char *outside;
} box_case;

static const box_case good_box = {{1, 1, 3, 1, -1, 1, 5, 1, 1, -1, 3, -1, 1, 3, 3, 3},
                                  {1, 1, 3, 1, 3.5, 0.5},
                                  {0, 0, -1, -1, -1, -1, -1, -1},
                                  {0, 1, -1, -1, -1, -1, -1, -1},
                                  2,
                                  {2, -3, 2, 1.5},
                                  "keep"};

static void assert_verdict(box_case c, const char *fault) {
    static const size_t one[] = {0, 1}, two[] = {0, 2}, four[] = {0, 4};
    vorofit_shapes box = {1, one, one, four, (const double[]){0, 0, 4, 0, 4, 2, 0, 2}, NULL};
    vorofit_options *options = vorofit_options_create();
    vorofit_extras *extras = vorofit_extras_create();
    vorofit_options_set(options, "tolerance", "0.001", NULL);
    vorofit_options_set(options, "outside", c.outside, NULL);
    vorofit_extras_set_points(extras, c.points, NULL, c.point_count);
    vorofit_extras_set_lines(extras, &(vorofit_shapes){1, one, NULL, two, c.line, NULL});
    vorofit_error error = {0};
    size_t count = strcmp(c.outside, "drop") == 0 ? 2 : 8;
    vorofit_status status =
        vorofit_verify_with(&box, extras, c.xy, c.features, c.named, count, options, NULL, &error);
    vorofit_extras_destroy(extras);
    vorofit_options_destroy(options);
    if (status != (fault ? VOROFIT_ERROR_UNVERIFIED : VOROFIT_OK) ||
        (fault && !strstr(error.message, fault)))
        fail_msg("expected '%s', not '%s'", fault ? fault : "no fault", error.message);
}

static void the_verifier_rejects_each_kind_of_fault(void **state) {
    (void)state;
    for (int drop = 0; drop < 2; drop++) {
        box_case good = good_box, c;
        good.outside = drop ? "drop" : "keep";
        assert_verdict(good, NULL);
        c = good, c.points[2] += 0.0018;
        assert_verdict(c, NULL);
        c = good, c.points[2] += 0.0022;
        assert_verdict(c, "gets point 1, but lies 0.0011 past its bisector with point 0");
        c = good, c.points[1] -= 0.002, c.points[3] += 0.002;
        assert_verdict(c, "past its bisector");
        c = good, c.point_count = 3;
        assert_verdict(c, "past its bisector with point 2");
        c.points[4] = 7;
        assert_verdict(c, NULL);
        c.named[1] = 2;
        assert_verdict(c, "names a point that is not in its polygon");
        c = good, c.named[1] = 0;
        assert_verdict(c, "past its bisector with point 1");
        c.named[0] = c.named[1] = -1;
        assert_verdict(c, "names no point, but its polygon has one");
        c = good, c.named[1] = 2;
        assert_verdict(c, "names none of the given points");
        c = good, c.line[2] = 2.003;
        assert_verdict(c, "to both sides of line 0");
        c = good, c.line[0] = 2.5, c.line[3] = 0;
        assert_verdict(c, drop ? NULL : "to both sides of line 0");
    }
    box_case c = good_box;
    c.named[2] = 0;
    assert_verdict(c, "names a point, but no polygon");
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_verifier_rejects_each_kind_of_fault),
                                       cmocka_unit_test(random_layers_keep_the_whole_promise)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
