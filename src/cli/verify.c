#include <math.h>
#include <stdio.h>

#include "cli/command.h"
#include "vorofit/sites.h"

static void print_verdict(const vorofit_verdict *verdict) {
    const char *unit = vorofit_verdict_figure(verdict, "sphere") != 0 ? " m" : "";
    double tolerance = vorofit_verdict_figure(verdict, "tolerance");
    double deviation = vorofit_verdict_figure(verdict, "deviation");
    cli_end_progress();
    printf("%s: %s sites against %s edges, T = %.*g%s\n",
           vorofit_verdict_figure(verdict, "holds") != 0 ? "verified" : "NOT verified",
           cli_count(vorofit_verdict_figure(verdict, "sites")).text,
           cli_count(vorofit_verdict_figure(verdict, "edges")).text, tolerance < 100 ? 3 : 7,
           tolerance, unit);
    if (deviation == 0)
        printf("worst deviation: 0%s, or too small for the coordinates to show\n", unit);
    else if (isfinite(deviation))
        printf("worst deviation: %.3g%s at (%.15g, %.15g)\n", deviation, unit,
               vorofit_verdict_figure(verdict, "x"), vorofit_verdict_figure(verdict, "y"));
    (void)fflush(stdout);
}

static int run(const cli_call *call) {
    vorofit_verdict *verdict;
    vorofit_error error;
    vorofit_status status = vorofit_verify_layer(
        call->operands[0], call->operands[1], call->operands[2], call->options, &verdict, &error);
    if (verdict && vorofit_options_get(call->options, "q")[0] == 'n')
        print_verdict(verdict);
    vorofit_verdict_destroy(verdict);
    return status == VOROFIT_OK ? CLI_DONE : cli_fail(&error);
}

const cli_command cli_verify = {
    .name = "verify",
    .job = VOROFIT_FOR_VERIFY,
    .operands = "SITES SRC [LAYER]",
    .summary = "Judge a point layer against its source, and print the worst deviation and where.",
    .examples = "vorofit verify sites.gpkg counties.shp\n"
                "vorofit verify sites.shp countries.gpkg --metric sphere --tolerance 100m\n",
    .usual = {"tolerance", "keep-points", "lines"},
    .run = run,
};
