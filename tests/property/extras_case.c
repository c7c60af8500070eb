#include "property/extras_case.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    LINES = 2,
    LINE_POINTS = 4
};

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
    for (int i = 0; i < KEPT_POINTS; i++) {
        int column = i % 3, row = i / 3;
        vf_vec2 on_grid = {between(c->low, c->high, (column + 1) / 4.0).x,
                           between(c->low, c->high, (row + 1) / 4.0).y};
        c->points[i] = i < 9 ? on_grid : i < 12 ? awkward_place(c) : anywhere(c);
    }
    c->points[KEPT_POINTS - 1] = c->points[KEPT_POINTS - 2];
    c->lines.lines = true;
    for (int line = 0; line < LINES; line++) {
        for (int i = 0; i < LINE_POINTS; i++) {
            vf_vec2 p = line == 0 && i > 0 ? awkward_place(c) : anywhere(c);
            layer_add_point(&c->lines, p.x, p.y);
        }
        layer_end_feature(&c->lines);
    }
}

void extras_case_draw(extras_case *c, const layer_family *family, unsigned long seed) {
    memset(c, 0, sizeof *c);
    unsigned long index = (unsigned long)(family - layer_families);
    c->random.state = 1000 * seed + index;
    family->draw(&c->layer, &c->random);
    c->sphere = seed & 1;
    c->inside_only = seed & 4;
    c->sentinels = seed % 5 == 4;
    c->size = c->sphere ? place_on_sphere(&c->layer, &c->random, 5)
                        : place_on_plane(&c->layer, &c->random);
    if (seed & 2)
        c->tolerance = c->size * random_magnitude(&c->random, -3.5, c->sphere ? -2.5 : -1.5);
    if ((seed + index) % 5 < 2)
        c->max_distance = c->size * random_between(&c->random, 0.1, 0.4);
    draw_extras(c);
}

static void set_number(vorofit_options *options, const char *name, double value) {
    char text[32];
    snprintf(text, sizeof text, "%.17g", value);
    if (value != 0 && vorofit_options_set(options, name, text, NULL) != VOROFIT_OK)
        abort();
}

/* What a call takes. It must not be moved, since the extras point into it. */
typedef struct call {
    vorofit_shapes shapes, lines;
    vorofit_options *options;
    vorofit_extras *extras;
} call;

static void call_begin(const extras_case *c, call *k) {
    *k = (call){layer_shapes(&c->layer), layer_shapes(&c->lines), vorofit_options_create(),
                vorofit_extras_create()};
    if (!k->options || !k->extras)
        abort();
    vorofit_options_set(k->options, "metric", c->sphere ? "sphere" : "plane", NULL);
    vorofit_options_set(k->options, "outside", c->inside_only ? "drop" : "keep", NULL);
    set_number(k->options, "threads", 1);
    set_number(k->options, "tolerance", c->tolerance);
    if (!c->without_points)
        vorofit_extras_set_points(k->extras, &c->points[0].x, NULL, KEPT_POINTS);
    if (!c->without_lines)
        vorofit_extras_set_lines(k->extras, &k->lines);
}

static void call_end(call *k) {
    vorofit_extras_destroy(k->extras);
    vorofit_options_destroy(k->options);
}

vorofit_status extras_case_fit(extras_case *c, const vorofit_result *old, vorofit_error *error) {
    call k;
    call_begin(c, &k);
    vorofit_options_set(k.options, "method", c->sentinels ? "sentinel" : "compact", NULL);
    vorofit_options_set(k.options, "effort", c->thinned ? "normal" : "fast", NULL);
    vorofit_options_set(k.options, "robust", c->robust ? "yes" : "no", NULL);
    set_number(k.options, "max-sites", 5000);
    set_number(k.options, "max-distance", c->max_distance);
    size_t count = old ? vorofit_result_count(old) : 0;
    int64_t *labels = calloc(count + 1, sizeof *labels);
    if (!labels)
        abort();
    for (size_t i = 0; i < count; i++)
        labels[i] = vorofit_result_features(old)[i];
    if (old)
        vorofit_extras_set_old_sites(k.extras, vorofit_result_xy(old), labels, count);
    vorofit_status status = vorofit_fit_with(&k.shapes, k.extras, k.options, &c->result, error);
    if (status == VOROFIT_OK)
        c->tolerance = vorofit_result_tolerance(c->result);
    free(labels);
    call_end(&k);
    return status;
}

oracle extras_case_oracle(const extras_case *c) {
    oracle judge = oracle_of(&c->layer, c->result);
    judge.sphere = c->sphere;
    judge.inside_only = c->inside_only;
    judge.max_distance = c->max_distance;
    judge.lines = c->without_lines ? NULL : &c->lines;
    judge.point_count = c->without_points ? 0 : KEPT_POINTS;
    judge.point_xy = &c->points[0].x;
    judge.site_points = vorofit_result_points(c->result);
    return judge;
}

vorofit_status extras_case_verify(const extras_case *c, const oracle *sites,
                                  vorofit_verdict **verdict, vorofit_error *error) {
    call k;
    call_begin(c, &k);
    vorofit_status status =
        vorofit_verify_with(&k.shapes, k.extras, sites->site_xy, sites->site_features,
                            sites->site_points, sites->site_count, k.options, verdict, error);
    call_end(&k);
    return status;
}
