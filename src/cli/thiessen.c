#include "vorofit/thiessen.h"

#include <stdio.h>

#include "cli/command.h"
#include "cli/summary.h"

static const char *plural(const vorofit_result *result, const char *figure) {
    return vorofit_result_figure(result, figure) == 1 ? "" : "s";
}

static void say_summary(const vorofit_result *result) {
    char zones[64] = "";
    cli_say_repairs(result);
    if (vorofit_result_figure(result, "thiessen.features_without_area") > 0)
        cli_say("no area: %s feature%s", cli_figure(result, "thiessen.features_without_area").text,
                plural(result, "thiessen.features_without_area"));
    if (vorofit_result_figure(result, "thiessen.null_areas") > 0)
        cli_say("no feature: all or part of %s zone%s, with a null src_fid",
                cli_figure(result, "thiessen.null_areas").text,
                plural(result, "thiessen.null_areas"));
    if (vorofit_result_figure(result, "thiessen.zones") > 0)
        (void)snprintf(zones, sizeof zones, ", %s zone%s",
                       cli_figure(result, "thiessen.zones").text, plural(result, "thiessen.zones"));
    cli_say("%s feature%s%s: %s area%s, T = %s, verified, %.2f s",
            cli_figure(result, "features").text, plural(result, "features"), zones,
            cli_figure(result, "thiessen.areas").text, plural(result, "thiessen.areas"),
            cli_tolerance(result).text, cli_seconds(result));
}

static int run(const cli_call *call) {
    vorofit_thiessen *areas;
    vorofit_error error;
    if (vorofit_thiessen_layer(call->operands[0], call->operands[1], call->operands[2],
                               call->options, &areas, &error) != VOROFIT_OK)
        return cli_fail(&error);
    say_summary(vorofit_thiessen_result(areas));
    vorofit_thiessen_destroy(areas);
    return CLI_DONE;
}

const cli_command cli_thiessen = {
    .name = "thiessen",
    .job = VOROFIT_FOR_THIESSEN,
    .operands = "DST FEATURES [ZONES]",
    .summary = "Write the ground that is nearest to each point, line or polygon, zone by zone.",
    .examples = "vorofit thiessen areas.gpkg gauges.csv catchments.shp\n"
                "vorofit thiessen plots.gpkg buildings.gpkg blocks.gpkg --inside\n"
                "vorofit thiessen seas.gpkg countries.gpkg --max-distance 370km\n",
    .usual = {"inside", "max-distance", "t_srs", "where", "plot", "overwrite"},
    .run = run,
};
