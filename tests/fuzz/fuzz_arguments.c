/* The command line, one word to a line, as far as the settings that it comes to. Nothing is run. */
#include <math.h>

#include "cli/arguments.h"
#include "core/options/options.h"
#include "fuzz/fuzz.h"

enum {
    MOST_WORDS = 32
};

static const cli_command convert = {"convert", VOROFIT_FOR_CONVERT, .operands = "DST SRC [LAYER]"};
static const cli_command cells = {"cells", VOROFIT_FOR_CELLS, .operands = "DST SITES"};
static const cli_command generate = {"generate", VOROFIT_FOR_GENERATE, .operands = "DST"};
static const cli_command *const commands[] = {&convert, &cells, &generate, NULL};

/* Whatever an option gives back must be accepted again, and stay the same. */
static void check_values(const vorofit_options *options) {
    vorofit_options *copy = vorofit_options_create();
    const vorofit_option_info *option;
    for (size_t i = 0; (option = vorofit_option_at(i)); i++) {
        const char *value = vorofit_options_get(options, option->name);
        if (!value)
            continue;
        vorofit_error error;
        FUZZ_REQUIRE(vorofit_options_set(copy, option->name, value, &error) == VOROFIT_OK,
                     error.message);
        FUZZ_REQUIRE(strcmp(value, vorofit_options_get(copy, option->name)) == 0, value);
    }
    vorofit_options_destroy(copy);

    vf_run run;
    vf_settings settings;
    vf_options_begin_run(options, &run);
    FUZZ_REQUIRE(run.threads >= 1, "threads");
    if (vf_options_settings(&run, options, 0, &settings)) {
        FUZZ_REQUIRE(isfinite(settings.tolerance) && settings.tolerance >= 0, "tolerance");
        FUZZ_REQUIRE(isfinite(settings.max_distance) && settings.max_distance >= 0, "distance");
        FUZZ_REQUIRE(settings.max_edges > 0 && settings.max_sites > 0, "limits");
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char *text = fuzz_text(data, size), *rest = text;
    const char *words[MOST_WORDS];
    int count = 0;
    while (rest && count < MOST_WORDS)
        words[count++] = strsep(&rest, "\n");
    cli_line line = {.call.options = vorofit_options_create()};
    vorofit_error error = {0};
    if (cli_parse(commands, count, words, &line, &error)) {
        FUZZ_REQUIRE(line.request != CLI_RUN || line.call.operands[0], "no operand");
        check_values(line.call.options);
    } else {
        FUZZ_REQUIRE(error.status == VOROFIT_ERROR_ARGUMENT && *error.message, error.message);
    }
    vorofit_options_destroy(line.call.options);
    free(text);
    return 0;
}
