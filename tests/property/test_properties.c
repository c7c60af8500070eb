/* Every way of fitting and every pair of options, on every family of random layers, judged by the
 * library's verifier and by brute force. The environment chooses the cases:
 *
 *     VOROFIT_SEEDS=N                 seeds 0 to N - 1, or FIRST-LAST
 *     VOROFIT_CASE=VARIANT/FAMILY/SEED  only that case, with its layer and flags printed;
 *                                     the later parts may be left off
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "property/families.h"
#include "property/oracle.h"
#include "property/variants.h"
#include "support/testing.h"

enum {
    DEFAULT_SEEDS = 4,
    MOST_VARIANTS = 128
};

typedef struct choice {
    char variant[64], family[32];
    unsigned long first_seed, end_seed;
    bool single;
} choice;

static choice chosen = {.end_seed = DEFAULT_SEEDS};

static void read_environment(void) {
    const char *seeds = getenv("VOROFIT_SEEDS"), *name = getenv("VOROFIT_CASE");
    if (seeds) {
        char *rest;
        chosen.end_seed = strtoul(seeds, &rest, 10);
        if (*rest == '-') {
            chosen.first_seed = chosen.end_seed;
            chosen.end_seed = strtoul(rest + 1, NULL, 10) + 1;
        }
    }
    char seed[32];
    if (name && sscanf(name, "%63[^/]/%31[^/]/%31s", chosen.variant, chosen.family, seed) == 3) {
        chosen.first_seed = strtoul(seed, NULL, 10);
        chosen.end_seed = chosen.first_seed + 1;
        chosen.single = true;
    }
}

static vf_random stream_of(const char *variant, const char *family, unsigned long seed) {
    vf_random random = {seed};
    for (const char *c = variant; *c; c++)
        random.state = vf_random_bits(&random) + (unsigned char)*c;
    for (const char *c = family; *c; c++)
        random.state = vf_random_bits(&random) + (unsigned char)*c;
    return random;
}

static fit_case make_case(const fit_variant *variant, const layer_family *family,
                          unsigned long seed, test_layer *layer) {
    vf_random random = stream_of(variant->name, family->name, seed);
    memset(layer, 0, sizeof *layer);
    family->draw(layer, &random);
    double size = variant->sphere
                      ? place_on_sphere(layer, &random, variant->wide_tolerance ? 20 : 1)
                      : place_on_plane(layer, &random);
    fit_case job = {.variant = variant, .layer = layer, .threads = 1};
    if (variant->wide_tolerance)
        job.tolerance = size * random_magnitude(&random, -3.5, variant->sphere ? -2.5 : -1.2);
    if (variant->max_distance)
        job.max_distance = size * random_between(&random, 0.05, 0.4);
    return job;
}

static bool same_on_three_threads(fit_case job, const vorofit_result *first, vorofit_error *error) {
    vorofit_result *second;
    job.threads = 3;
    bool same = case_fit(&job, &second, error) == VOROFIT_OK && results_equal(first, second);
    if (!same)
        snprintf(error->message, sizeof error->message, "three threads give another result");
    vorofit_result_destroy(second);
    return same;
}

/* Outside the well-behaved family, the paper's methods refuse what one global epsilon cannot serve.
 * For every method, rounding limits a pair to about 10,000 times its distance from the edge, so an
 * extremely thin channel needs more sites than these tests allow. */
static bool may_refuse(const fit_case *job, vorofit_status status) {
    if (job->variant->paper)
        return status == VOROFIT_ERROR_LIMIT || status == VOROFIT_ERROR_INPUT;
    double largest = 0;
    for (size_t i = 0; i < 2 * job->layer->point_count; i++)
        largest = fmax(largest, fabs(job->layer->xy[i]));
    return status == VOROFIT_ERROR_LIMIT && layer_thinness(job->layer, 1e-12 * largest) > 1e6;
}

typedef struct tally {
    int fitted, refused, failed;
} tally;

static void try_case(const fit_variant *variant, const layer_family *family, unsigned long seed,
                     tally *total) {
    static test_layer layer;
    fit_case job = make_case(variant, family, seed, &layer);
    if (layer.lines && (variant->drop_outside || variant->max_distance))
        return;
    if (chosen.single)
        case_print(&job, stdout);
    char name[128];
    snprintf(name, sizeof name, "%s/%s/%lu", variant->name, family->name, seed);
    int retries = 0;
    job.retries = &retries;
    vorofit_result *result;
    vorofit_error error;
    vorofit_status status = case_fit(&job, &result, &error);
    if (status == VOROFIT_OK && retries > 0)
        snprintf(error.message, sizeof error.message, "the first attempt failed the verifier");
    if (status == VOROFIT_OK && retries == 0 && case_holds(&job, result, &error) &&
        (seed % 4 != 1 || same_on_three_threads(job, result, &error))) {
        total->fitted++;
    } else if (family != layer_families && may_refuse(&job, status)) {
        total->refused++;
    } else {
        total->failed++;
        print_error("VOROFIT_CASE=%s: %s\n", name, error.message);
    }
    vorofit_result_destroy(result);
}

/* The families take turns in the best effort, which makes forty times the normal one's moves, and
 * in the pairs of options, which are many. */
static bool is_worth_its_time(const fit_variant *variant, const layer_family *family,
                              unsigned long seed) {
    unsigned long turns = strcmp(variant->name, "best") == 0 ? 15
                          : strchr(variant->name, '+')       ? 4
                                                             : 1;
    return (unsigned long)(family - layer_families) % turns == seed % turns;
}

static void variant_keeps_the_promise(void **state) {
    tally total = {0};
    for (const layer_family *family = layer_families; family->name; family++) {
        if (*chosen.family && strcmp(chosen.family, family->name) != 0)
            continue;
        for (unsigned long seed = chosen.first_seed; seed < chosen.end_seed; seed++)
            if (*chosen.variant || is_worth_its_time(*state, family, seed))
                try_case(*state, family, seed, &total);
    }
    print_message("%d fitted, %d refused, %d failed\n", total.fitted, total.refused, total.failed);
    assert_int_equal(total.failed, 0);
    assert_true(total.fitted + total.refused > 0);
    /* Two thirds of the families are thin on purpose, and no method may refuse more. */
    assert_true(*chosen.family || 2 * total.fitted >= total.refused);
}

/* Two squares side by side, and the eight sites that fit them. */
static void oracle_rejects_spoiled_sites(void **state) {
    (void)state;
    static test_layer layer;
    for (int left = 0; left < 4; left += 2) {
        layer_add_point(&layer, left, 0);
        layer_add_point(&layer, left + 2, 0);
        layer_add_point(&layer, left + 2, 2);
        layer_add_point(&layer, left, 2);
        layer_end_feature(&layer);
    }
    double xy[] = {1, 1, 3, 1, -1, 1, 5, 1, 1, -1, 3, -1, 1, 3, 3, 3};
    int32_t features[] = {0, 1, -1, -1, -1, -1, -1, -1};
    oracle judge = {&layer, 8, xy, features, .tolerance = 1e-9};
    assert_true(oracle_accepts(&judge));

    xy[0] = 1 + 4e-9;
    assert_false(oracle_accepts(&judge));
    xy[0] = 1;
    features[1] = 0;
    assert_false(oracle_accepts(&judge));
    features[1] = 1;
    judge.max_distance = 1.2;
    assert_false(oracle_accepts(&judge));
    judge.max_distance = 0;
    judge.site_count = 7;
    assert_false(oracle_accepts(&judge));
}

static void add_variant(const fit_variant *variant, struct CMUnitTest *tests, size_t *count) {
    if (!*chosen.variant || strcmp(chosen.variant, variant->name) == 0)
        tests[(*count)++] = (struct CMUnitTest){.name = variant->name,
                                                .test_func = variant_keeps_the_promise,
                                                .initial_state = (void *)variant};
}

int main(void) {
    read_environment();
    static variant_pair pairs[MOST_VARIANTS];
    struct CMUnitTest tests[MOST_VARIANTS] = {cmocka_unit_test(oracle_rejects_spoiled_sites)};
    size_t count = 1, pair_count = 0;
    for (const fit_variant *variant = fit_variants; variant->name; variant++) {
        add_variant(variant, tests, &count);
        for (const fit_variant *earlier = fit_variants; earlier < variant; earlier++)
            if (variant_combine(earlier, variant, &pairs[pair_count]))
                add_variant(&pairs[pair_count++].variant, tests, &count);
    }
    if (count == 1) {
        print_error("no variant is called '%s'\n", chosen.variant);
        return 1;
    }
    return _cmocka_run_group_tests("properties", tests, count, NULL, NULL);
}
