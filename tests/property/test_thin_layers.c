/* Tiny layers with a thin or nearly degenerate part are fitted at the first attempt.
 *
 * THIN_SEEDS=FIRST,END runs other seeds than the default ones. A single seed also prints its layer
 * and flags, for the command. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "property/oracle.h"
#include "property/thin_families.h"
#include "property/variants.h"
#include "support/testing.h"

#define DEFAULT_SEEDS 250
#define MOST_SITES 1000000
#define MOST_SITES_OF_RARE 10000
#define ORACLE_TURN 53 /* the oracle is slow, so it gets one seed in this many */

/* Cases that chance brings once in thousands, and that the default run has too. */
static const unsigned long rare_seeds[] = {
    401,    19551,         /* a squared pair beside the tip of a spike */
    2521,   7709,   9973,  /* squaring spoils a disc */
    65391,                 /* squaring moves a pair whose disc is not wide */
    21296,                 /* a shaken site beside a squared pair */
    4266,   13643,  44176, /* a wedge between walls that have little slack */
    12976,                 /* four walls pass a misalignment round */
    1793,   4027,   28123, /* outside dropped: a foreign cell grazes a border */
    66293,                 /* outside dropped: a stem between two borders of another polygon */
    106156,                /* outside dropped: two stems share a site */
    154663,                /* outside dropped: restoring one sliver closes another */
    387138,                /* outside dropped: a border is snapped towards a speck that vanishes */
    146386,                /* a short edge is guarded from another face */
    193235, 238625,        /* the search puts a site in the shrunken disc of a generator */
    296729,                /* a line runs through a cell that has many neighbours */
    8327,                  /* outside dropped: the other bank of a hairline owns a border */
    54826,                 /* outside dropped: closing hairlines would move a border inwards */
};

typedef struct thin_case {
    test_layer layer;
    fit_variant variant;
    fit_case job;
} thin_case;

static double largest_coordinate(const test_layer *layer) {
    double largest = 0;
    for (size_t i = 0; i < 2 * layer->point_count; i++)
        largest = fmax(largest, fabs(layer->xy[i]));
    return largest;
}

static void clear(test_layer *layer) {
    layer->lines = false;
    layer->feature_count = layer->part_count = layer->ring_count = layer->point_count = 0;
}

/* Returns the layer's new size. */
static double place(thin_case *c, vf_random random) {
    return c->variant.sphere ? place_on_sphere(&c->layer, &random, 0.02)
                             : place_on_plane(&c->layer, &random);
}

/* The width is from a hundredth of the tolerance to a thousand times it. The default tolerance
 * depends on where the layer is put, so a bare frame is put there first. */
static void make_case(unsigned long seed, thin_case *c) {
    vf_random random = {seed};
    /* The search and the sphere take most of the time, so they get fewer turns. */
    uint32_t turn = vf_random_below(&random, 20);
    c->variant = turn < 9 ? (fit_variant){"thin", .method = "sentinel"}
                          : (fit_variant){"thin", .effort = turn < 19 ? "fast" : "normal"};
    c->variant.sphere = vf_random_below(&random, 16) == 0;
    c->variant.drop_outside = vf_random_below(&random, 5) == 0;
    c->job = (fit_case){&c->variant, &c->layer, .threads = 1};
    vf_random placing = {vf_random_bits(&random)};
    clear(&c->layer);
    layer_add_point(&c->layer, FAMILY_SIZE, FAMILY_SIZE);
    layer_add_point(&c->layer, FAMILY_SIZE, 0);
    double size = place(c, placing);
    double tolerance = c->variant.sphere ? 1 : 1e-10 * largest_coordinate(&c->layer);
    if (vf_random_below(&random, 3) == 0)
        tolerance = c->job.tolerance = fmin(tolerance * random_magnitude(&random, 0, 5), size / 30);
    double width = vf_random_below(&random, 2) ? random_magnitude(&random, -0.7, 1.2)
                                               : random_magnitude(&random, -2, 3);
    clear(&c->layer);
    thin_families[seed % thin_family_count].draw(&c->layer, &random,
                                                 fmin(width * tolerance / size * FAMILY_SIZE, 0.3));
    place(c, placing);
    c->variant.drop_outside &= !c->layer.lines;
}

typedef struct tally {
    int count, failed, retried;
    size_t most_sites;
} tally;

static void try_seed(unsigned long seed, int max_sites, bool print, tally *total) {
    static thin_case c;
    make_case(seed, &c);
    int retries = 0;
    fit_case job = c.job;
    job.max_sites = max_sites;
    job.retries = &retries;
    if (print)
        case_print(&job, stdout);
    vorofit_result *result;
    vorofit_error error;
    bool holds = case_fit(&job, &result, &error) == VOROFIT_OK &&
                 (seed % ORACLE_TURN != 0 || case_holds(&job, result, &error));
    total->count++;
    if (result && vorofit_result_count(result) > total->most_sites)
        total->most_sites = vorofit_result_count(result);
    total->failed += !holds;
    total->retried += retries > 0;
    if (!holds || retries > 0)
        print_error("THIN_SEEDS=%lu (%s%s): %s\n", seed,
                    thin_families[seed % thin_family_count].name,
                    c.variant.drop_outside ? ", outside dropped" : "",
                    holds ? "the first attempt failed the verifier" : error.message);
    vorofit_result_destroy(result);
}

static void thin_layers_are_fitted_at_the_first_attempt(void **state) {
    (void)state;
    unsigned long first = 0, end = DEFAULT_SEEDS;
    char *seeds = getenv("THIN_SEEDS");
    if (seeds) {
        first = strtoul(seeds, &seeds, 10);
        end = *seeds ? strtoul(seeds + 1, NULL, 10) : first + 1;
    }
    tally total = {0};
    for (unsigned long seed = first; seed < end; seed++)
        try_seed(seed, MOST_SITES, end == first + 1, &total);
    for (size_t i = 0; !seeds && i < sizeof rare_seeds / sizeof *rare_seeds; i++)
        try_seed(rare_seeds[i], MOST_SITES_OF_RARE, false, &total);
    print_message("%d layers: %d failed, %d retried, at most %zu sites\n", total.count,
                  total.failed, total.retried, total.most_sites);
    assert_int_equal(total.failed + total.retried, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(thin_layers_are_fitted_at_the_first_attempt)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
