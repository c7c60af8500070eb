/* Fits in tiles whose every bit is pinned, as tests/cli/test_pinned_fits.py pins whole ones. A
 * change that is meant to move sites copies the new digests from this test's failure. */
#include <geos_c.h>
#include <string.h>

#include "property/families.h"
#include "property/tiled_fit.h"
#include "support/testing.h"

typedef struct pin {
    const char *metric, *tolerance, *digest;
} pin;

static const pin plane = {"plane", NULL, "5 tiles, 144 sites, 8244c1f950ffbb32"};
static const pin wide = {"plane", "0.05", "5 tiles, 121 sites, 9db2a035a144e4c0"};
static const pin sphere = {"sphere", "10", "5 tiles, 220 sites, ee34cafb476caed1"};

static test_layer layer;
static tiled_fit fit;

/* FNV-1a. */
static uint64_t hashed(uint64_t hash, const void *bytes, size_t size) {
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ ((const unsigned char *)bytes)[i]) * 0x100000001b3U;
    return hash;
}

static void has_its_pinned_bits(void **state) {
    const pin *pinned = *state;
    /* GEOS cuts the tiles, and a later one rounds some of these crossings otherwise. */
    if (pinned == &sphere && GEOS_VERSION_MINOR > 11)
        skip();
    memset(&layer, 0, sizeof layer);
    layer_families[0].draw(&layer, &(vf_random){1});
    vorofit_options *options = vorofit_options_create();
    assert_int_equal(vorofit_options_set(options, "metric", pinned->metric, NULL), VOROFIT_OK);
    assert_int_equal(vorofit_options_set(options, "tolerance", pinned->tolerance, NULL),
                     VOROFIT_OK);
    fit.layer = &layer;
    fit.options = options;
    fit.tile_edges = 6;
    fit.chunk_features = 4;
    assert_int_equal(tiled_fit_run(&fit), VOROFIT_OK);
    uint64_t hash = hashed(0xcbf29ce484222325U, fit.xy, 2 * fit.site_count * sizeof *fit.xy);
    hash = hashed(hash, fit.features, fit.site_count * sizeof *fit.features);
    char digest[64];
    snprintf(digest, sizeof digest, "%zu tiles, %zu sites, %016llx", vorofit_tiles_count(fit.tiles),
             fit.site_count, (unsigned long long)hash);
    tiled_fit_end(&fit);
    vorofit_options_destroy(options);
    assert_string_equal(digest, pinned->digest);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate(has_its_pinned_bits, (void *)&plane),
        cmocka_unit_test_prestate(has_its_pinned_bits, (void *)&wide),
        cmocka_unit_test_prestate(has_its_pinned_bits, (void *)&sphere)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
