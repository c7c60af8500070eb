#include <math.h>
#include <stdio.h>
#include <string.h>

#include "cli/command.h"
#include "vorofit/gdal.h"

static cli_number count_of(const vorofit_result *result, const char *name) {
    return cli_count(vorofit_result_figure(result, name));
}

static void say_repairs(const vorofit_result *result) {
    char line[512] = "", path[64];
    const char *name;
    for (size_t i = 0; (name = vorofit_repair_name(i)); i++) {
        size_t used = strlen(line);
        (void)snprintf(path, sizeof path, "repairs.%s", name);
        if (vorofit_result_figure(result, path) > 0)
            (void)snprintf(line + used, sizeof line - used, "%s%s %s", used ? ", " : "", name,
                           count_of(result, path).text);
    }
    if (*line)
        cli_say("repairs: %s", line);
}

static void say_paper(const vorofit_result *result) {
    double alpha = vorofit_result_figure(result, "paper.alpha_degrees");
    if (!isnan(alpha))
        cli_say("graph: V %s, E %s, F %s; alpha %.4g degrees, epsilon %.4g, rho0 %.4g, %s circles",
                count_of(result, "graph.vertices").text, count_of(result, "graph.edges").text,
                count_of(result, "graph.faces").text, alpha,
                vorofit_result_figure(result, "paper.epsilon"),
                vorofit_result_figure(result, "paper.rho0"),
                count_of(result, "paper.circles").text);
}

static void say_extras(const vorofit_result *result) {
    if (!isnan(vorofit_result_figure(result, "lines.edges")))
        cli_say("lines: %s, with %s edges", count_of(result, "lines.features").text,
                count_of(result, "lines.edges").text);
    if (!isnan(vorofit_result_figure(result, "points.given")))
        cli_say("points: %s of %s kept as sites", count_of(result, "points.kept").text,
                count_of(result, "points.given").text);
    if (!isnan(vorofit_result_figure(result, "reuse.kept")))
        cli_say("reuse: %s sites kept, %s dropped, %s added", count_of(result, "reuse.kept").text,
                count_of(result, "reuse.dropped").text, count_of(result, "reuse.added").text);
}

static double total_seconds(const vorofit_result *result) {
    static const char *const stages[] = {"seconds.read", "seconds.graph", "seconds.fit",
                                         "seconds.verify", "seconds.write"};
    double total = 0;
    for (size_t i = 0; i < sizeof stages / sizeof *stages; i++)
        total += vorofit_result_figure(result, stages[i]);
    return total;
}

static void say_summary(const vorofit_result *result) {
    const char *units = vorofit_result_label(result, "units");
    say_repairs(result);
    say_paper(result);
    say_extras(result);
    if (vorofit_result_figure(result, "is_voronoi") == 1)
        cli_say("the input is a Voronoi diagram: each cell has one site, its generator");
    cli_say("%s feature%s, %s edges: %s sites, %.2f sites per edge, T = %.*g%s%s, verified, %.2f s",
            count_of(result, "features").text,
            vorofit_result_figure(result, "features") == 1 ? "" : "s",
            count_of(result, "edges").text, count_of(result, "sites").text,
            vorofit_result_figure(result, "sites_per_edge"),
            vorofit_result_tolerance(result) < 100 ? 3 : 7, vorofit_result_tolerance(result),
            *units ? " " : "",
            strcmp(units, "metre") == 0    ? "m"
            : strcmp(units, "degree") == 0 ? "degrees"
                                           : units,
            total_seconds(result));
}

static int run(const cli_call *call) {
    vorofit_result *result;
    vorofit_error error;
    if (vorofit_convert(call->operands[0], call->operands[1], call->operands[2], call->options,
                        &result, &error) != VOROFIT_OK)
        return cli_fail(&error);
    say_summary(result);
    vorofit_result_destroy(result);
    return CLI_DONE;
}

const cli_command cli_convert = {
    .name = "convert",
    .job = VOROFIT_FOR_CONVERT,
    .operands = "DST SRC [LAYER]",
    .summary = "Writes points whose Voronoi diagram has every boundary of a polygon or line layer, "
               "so that a location's nearest point has the attributes of its polygon.",
    .examples = "vorofit sites.gpkg counties.shp\n"
                "vorofit sites.gpkg census.gpkg tracts -where \"state = 'NC'\" -t_srs auto\n"
                "vorofit sites.fgb boroughs.zip --tolerance 1m --effort best --report fit.json\n"
                "vorofit sites.gpkg counties.shp --keep-points gauges.gpkg --lines rivers.gpkg\n"
                "vorofit places.txt countries.shp --schema geonames --map name=NAME,cc=ISO_A2_EH\n",
    .run = run,
};
