/* Kept points and extra lines on the families of random layers, through the calls on arrays, judged
 * by the oracle.
 *
 *     VOROFIT_SEEDS=N    seeds 0 to N - 1 of every family; without it, the families take turns
 */
#include <stdlib.h>
#include <string.h>

#include "property/extras_case.h"
#include "support/testing.h"

enum {
    DEFAULT_SEEDS = 8
};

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

static const char *fault_of(const extras_case *c, oracle *judge) {
    *judge = extras_case_oracle(c);
    return oracle_accepts(judge) ? fault_of_roles(c) : judge->fault;
}

/* Hardening has left nothing to do that it could: the sites come back as they are. But a point in
 * narrows that the old fit closed had no site, and gets one now, for which others must make room.
 */
static const char *fault_of_robust_refit(extras_case *c, oracle *judge, vorofit_error *error) {
    vorofit_result *old = c->result;
    c->result = NULL;
    vorofit_status status = extras_case_fit(c, old, error);
    bool keeps_more = status == VOROFIT_OK && vorofit_result_figure(c->result, "points.kept") >
                                                  vorofit_result_figure(old, "points.kept");
    vorofit_result_destroy(old);
    return status != VOROFIT_OK ? error->message
           : keeps_more         ? fault_of(c, judge)
           : vorofit_result_figure(c->result, "reuse.dropped") +
                       vorofit_result_figure(c->result, "reuse.added") >
                   0
               ? "an unchanged source does not keep its robust sites"
               : NULL;
}

static void draw_towards(vf_vec2 *place, vf_vec2 other) {
    *place = vf_add(*place, vf_scale(vf_sub(other, *place), 0.3));
}

/* Fits again from the result's sites, with a point and the end of a line moved. */
static const char *fault_of_refit(extras_case *c, oracle *judge, vorofit_error *error) {
    vorofit_result *old = c->result;
    draw_towards(&c->points[0], c->points[1]);
    draw_towards((vf_vec2 *)c->lines.xy, c->points[2]);
    c->result = NULL;
    vorofit_status status = extras_case_fit(c, old, error);
    vorofit_result_destroy(old);
    return status == VOROFIT_OK            ? fault_of(c, judge)
           : status == VOROFIT_ERROR_LIMIT ? NULL
                                           : error->message;
}

static bool case_holds(const layer_family *family, unsigned long seed, int *fitted) {
    static extras_case c;
    extras_case_draw(&c, family, seed);
    if (c.layer.lines)
        return true;
    c.robust = !c.sphere && (seed / 8 + (unsigned long)(family - layer_families)) % 2;
    c.thinned = (seed & 18) == 18; /* slow, and so only among more seeds than the default */
    vorofit_error error;
    oracle judge;
    vorofit_status status = extras_case_fit(&c, NULL, &error);
    const char *fault = status == VOROFIT_OK ? fault_of(&c, &judge) : error.message;
    if (!fault && vorofit_result_figure(c.result, "robust") == 1)
        fault = fault_of_robust_refit(&c, &judge, &error);
    if (!fault && (seed & 2 || c.robust)) /* a wide tolerance has the graph grafted */
        fault = fault_of_refit(&c, &judge, &error);
    *fitted += status == VOROFIT_OK;
    vorofit_result_destroy(c.result);
    if (!fault ||
        (status == VOROFIT_ERROR_LIMIT && family != layer_families)) /* a thin layer, on purpose */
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
