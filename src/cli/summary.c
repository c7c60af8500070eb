#include "cli/summary.h"

#include <stdio.h>
#include <string.h>

cli_number cli_figure(const vorofit_result *result, const char *name) {
    return cli_count(vorofit_result_figure(result, name));
}

void cli_say_repairs(const vorofit_result *result) {
    char line[512] = "", path[64];
    const char *name;
    for (size_t i = 0; (name = vorofit_repair_name(i)); i++) {
        size_t used = strlen(line);
        (void)snprintf(path, sizeof path, "repairs.%s", name);
        if (vorofit_result_figure(result, path) > 0)
            (void)snprintf(line + used, sizeof line - used, "%s%s %s", used ? ", " : "", name,
                           cli_figure(result, path).text);
    }
    if (*line)
        cli_say("repairs: %s", line);
}

double cli_seconds(const vorofit_result *result) {
    static const char *const stages[] = {"seconds.read", "seconds.graph", "seconds.fit",
                                         "seconds.verify", "seconds.write"};
    double total = 0;
    for (size_t i = 0; i < sizeof stages / sizeof *stages; i++)
        total += vorofit_result_figure(result, stages[i]);
    return total;
}

cli_length cli_tolerance(const vorofit_result *result) {
    const char *units = vorofit_result_label(result, "units");
    cli_length length;
    (void)snprintf(length.text, sizeof length.text, "%.*g%s%s",
                   vorofit_result_tolerance(result) < 100 ? 3 : 7, vorofit_result_tolerance(result),
                   *units ? " " : "",
                   strcmp(units, "metre") == 0    ? "m"
                   : strcmp(units, "degree") == 0 ? "degrees"
                                                  : units);
    return length;
}
