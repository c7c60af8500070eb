/* The verifier against brute force, on right fits that were then spoiled: on the plane and the
 * sphere, with a fine and a wide T, with and without the outside, kept points and lines. What the
 * oracle rejects the verifier must, and the oracle must find most faults where the verifier does.
 *
 *     VOROFIT_SEEDS=N    seeds 0 to N - 1 of every family; without it, the families take turns
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "property/extras_case.h"
#include "support/testing.h"

enum {
    MODES = 32, /* five bits of the seed */
    WAYS = 8,
    MOST_SITES = 1500 /* the oracle looks at every site for each location */
};

typedef struct spoiled {
    size_t count;
    vf_vec2 xy[MOST_SITES + 1], focus;
    int32_t features[MOST_SITES + 1], points[MOST_SITES + 1];
} spoiled;

typedef struct tally {
    int tried, wrong, missed, placed, confirmed;
} tally;

static void copy_site(spoiled *s, size_t from, size_t to) {
    s->xy[to] = s->xy[from];
    s->features[to] = s->features[from];
    s->points[to] = s->points[from];
}

/* From a fraction of T to the layer's size, and mostly little. */
static vf_vec2 shifted(extras_case *c, vf_vec2 p) {
    double share = vf_random_unit(&c->random);
    double far = c->tolerance / 4 * pow(4 * c->size / c->tolerance, share * share);
    double step = far / (c->sphere ? METRES_PER_DEGREE : 1);
    double angle = random_between(&c->random, 0, 2 * VF_PI);
    p = (vf_vec2){p.x + step * cos(angle), p.y + step * sin(angle)};
    return c->sphere ? (vf_vec2){p.x, vf_clamp(p.y, -90, 90)} : p;
}

/* The site's mirror image in a line that runs up to 2 T inside the nearest edge. */
static vf_vec2 mirrored(extras_case *c, vf_vec2 site) {
    const vf_vec2 *xy = (const vf_vec2 *)c->layer.xy;
    double squeeze = c->sphere ? cos(site.y * VF_PI / 180) : 1;
    vf_vec2 least = {INFINITY, 0};
    for (size_t ring = 0; ring < c->layer.ring_count; ring++)
        for (size_t i = c->layer.ring_offsets[ring]; i + 1 < c->layer.ring_offsets[ring + 1]; i++) {
            vf_vec2 a = {(xy[i].x - site.x) * squeeze, xy[i].y - site.y};
            vf_vec2 span = {(xy[i + 1].x - xy[i].x) * squeeze, xy[i + 1].y - xy[i].y};
            double along = vf_clamp(-vf_dot(a, span) / (vf_dot(span, span) + 1e-300), 0, 1);
            vf_vec2 foot = vf_add(a, vf_scale(span, along));
            least = vf_length(foot) < vf_length(least) ? foot : least;
        }
    double inside =
        random_between(&c->random, 0, 2 * c->tolerance / (c->sphere ? METRES_PER_DEGREE : 1));
    vf_vec2 step = vf_scale(least, 2 - 2 * inside / fmax(vf_length(least), inside));
    return (vf_vec2){site.x + step.x / squeeze, site.y + step.y};
}

static void spoil(extras_case *c, int way, spoiled *s) {
    size_t site = vf_random_below(&c->random, (uint32_t)s->count);
    size_t other = vf_random_below(&c->random, (uint32_t)s->count);
    double most = random_magnitude(&c->random, -2, 0.5);
    s->focus = s->xy[site];
    switch (way) {
    case 0: /* a site is lost */
        copy_site(s, --s->count, site);
        break;
    case 1: /* it moves */
        s->xy[site] = shifted(c, s->xy[site]);
        break;
    case 2: /* it gets another's labels */
        copy_site(s, other, site);
        s->xy[site] = s->focus;
        break;
    case 3: /* a copy of it stands near a vertex, perhaps outside, as an old site may */
        copy_site(s, site, s->count);
        other = vf_random_below(&c->random, (uint32_t)c->layer.point_count);
        s->focus = s->xy[s->count++] = shifted(c, ((const vf_vec2 *)c->layer.xy)[other]);
        break;
    case 4: /* all sites of one label go */
        for (size_t i = s->count, label = (size_t)s->features[site]; i-- > 0 && s->count > 1;)
            if ((size_t)s->features[i] == label)
                copy_site(s, --s->count, i);
        break;
    case 5: /* another's copy takes a strip of its polygon */
    case 6:
        copy_site(s, other, s->count);
        s->xy[s->count++] = mirrored(c, s->focus);
        break;
    default: /* all sites move by up to a few T */
        for (size_t i = 0; i < s->count; i++)
            s->xy[i].x += c->tolerance / (c->sphere ? METRES_PER_DEGREE : 1) * most *
                          vf_random_unit(&c->random);
    }
}

static void try_spoiling(extras_case *c, int way, const char *name, tally *total) {
    static spoiled s;
    oracle judge = extras_case_oracle(c);
    s.count = judge.site_count;
    memcpy(s.xy, judge.site_xy, s.count * sizeof *s.xy);
    memcpy(s.features, judge.site_features, s.count * sizeof *s.features);
    if (judge.site_points)
        memcpy(s.points, judge.site_points, s.count * sizeof *s.points);
    spoil(c, way, &s);
    judge.site_count = s.count;
    judge.site_xy = &s.xy[0].x;
    judge.site_features = s.features;
    judge.site_points = judge.site_points ? s.points : NULL;
    judge.focus = &s.focus.x;

    vorofit_verdict *verdict;
    vorofit_error error;
    vorofit_status status = extras_case_verify(c, &judge, &verdict, &error);
    assert_true(status == VOROFIT_OK || status == VOROFIT_ERROR_UNVERIFIED);
    double deviation = vorofit_verdict_figure(verdict, "deviation");
    total->tried++;
    total->wrong += status != VOROFIT_OK;
    if (status == VOROFIT_OK && !oracle_accepts(&judge)) {
        total->missed++;
        print_error("%s, way %d: verified, but %s\n", name, way, judge.fault);
    } else if (isfinite(deviation) && deviation > 1.5 * c->tolerance &&
               !strstr(error.message, "line")) {
        total->placed++;
        total->confirmed += !oracle_accepts_near(&judge, vorofit_verdict_figure(verdict, "x"),
                                                 vorofit_verdict_figure(verdict, "y"));
    }
    vorofit_verdict_destroy(verdict);
}

static void try_case(const layer_family *family, unsigned long seed, tally *total) {
    static extras_case c;
    extras_case_draw(&c, family, seed);
    c.without_points = c.layer.lines || !(seed & 8);
    c.without_lines = c.layer.lines || !(seed & 16);
    c.inside_only &= !c.layer.lines;
    c.max_distance = 0;
    char name[64];
    snprintf(name, sizeof name, "%s, seed %lu", family->name, seed);
    vorofit_error error;
    vorofit_status status = extras_case_fit(&c, NULL, &error);
    if (status != VOROFIT_OK && status != VOROFIT_ERROR_LIMIT) /* some are thin on purpose */
        fail_msg("%s: %s", name, error.message);
    size_t count = status == VOROFIT_OK ? vorofit_result_count(c.result) : 0;
    for (int i = 0; count > 1 && count <= MOST_SITES && i < WAYS; i++)
        try_spoiling(&c, i, name, total);
    vorofit_result_destroy(c.result);
}

static void the_verifier_rejects_what_brute_force_does(void **state) {
    (void)state;
    const char *text = getenv("VOROFIT_SEEDS");
    unsigned long seeds = text ? strtoul(text, NULL, 10) : MODES;
    tally total = {0};
    for (const layer_family *family = layer_families; family->name; family++)
        for (unsigned long seed = 0; seed < seeds; seed++)
            if (text || (seed + (unsigned long)(family - layer_families)) % 3 == 0)
                try_case(family, seed, &total);
    print_message("%d of %d wrong; brute force finds %d of %d where the verifier does\n",
                  total.wrong, total.tried, total.confirmed, total.placed);
    assert_int_equal(total.missed, 0);
    assert_true(4 * total.wrong > total.tried && 10 * total.wrong < 9 * total.tried);
    /* Random probes miss needle-thin faults, and the oracle excuses rings that cross themselves. */
    assert_true(10 * total.confirmed > 9 * total.placed);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_verifier_rejects_what_brute_force_does)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
