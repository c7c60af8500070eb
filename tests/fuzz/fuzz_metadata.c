/* The terms that a site layer keeps in its description. */
#include <cpl_string.h>

#include "core/options/terms.h"
#include "fuzz/fuzz.h"
#include "gdal/formats/stored.h"

/* The text as a value must come back from a description unchanged. */
static void check_round_trip(const char *text) {
    char **stored = CSLAddNameValue(CSLAddString(NULL, "metric=plane"), "where", text);
    char *description = vf_stored_describe(stored);
    char **again = vf_stored_parse(description);
    FUZZ_REQUIRE(CSLCount(again) == 2 && strcmp(again[1], stored[1]) == 0, description);
    CSLDestroy(again);
    CPLFree(description);
    CSLDestroy(stored);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    CPLPushErrorHandler(CPLQuietErrorHandler);
    char *text = fuzz_text(data, size);
    check_round_trip(text);

    vf_run run;
    vf_run_init(&run, NULL, 1);
    char **stored = vf_stored_parse(text);
    vorofit_options *options = vorofit_options_create();
    vf_site_use use = {VOROFIT_FOR_VERIFY, 0, true, stored, &(vf_vec2){1, 2}, 1};
    bool applied = vf_terms_apply(&run, &use, options);
    FUZZ_REQUIRE(applied != vf_failed(&run), run.error.message);
    /* A layer from elsewhere must never choose what its reader writes or configures. */
    const vorofit_option_info *option;
    for (size_t i = 0; (option = vorofit_option_at(i)); i++)
        if (strcmp(option->group, "Destination") == 0 || strcmp(option->group, "Running") == 0)
            FUZZ_REQUIRE(!vf_option_is_set(options, option->name), option->name);
    vorofit_options_destroy(options);
    CSLDestroy(stored);
    free(text);
    CPLPopErrorHandler();
    return 0;
}
