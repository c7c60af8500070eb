#include <math.h>

#include "cli/summary.h"
#include "vorofit/gdal.h"

static void say_paper(const vorofit_result *result) {
    double alpha = vorofit_result_figure(result, "paper.alpha_degrees");
    if (!isnan(alpha))
        cli_say("graph: V %s, E %s, F %s; alpha %.4g degrees, epsilon %.4g, rho0 %.4g, %s circles",
                cli_figure(result, "graph.vertices").text, cli_figure(result, "graph.edges").text,
                cli_figure(result, "graph.faces").text, alpha,
                vorofit_result_figure(result, "paper.epsilon"),
                vorofit_result_figure(result, "paper.rho0"),
                cli_figure(result, "paper.circles").text);
}

static void say_extras(const vorofit_result *result) {
    if (!isnan(vorofit_result_figure(result, "lines.edges")))
        cli_say("lines: %s, with %s edges", cli_figure(result, "lines.features").text,
                cli_figure(result, "lines.edges").text);
    if (!isnan(vorofit_result_figure(result, "points.given")))
        cli_say("points: %s of %s kept as sites", cli_figure(result, "points.kept").text,
                cli_figure(result, "points.given").text);
    if (!isnan(vorofit_result_figure(result, "reuse.kept")))
        cli_say("reuse: %s sites kept, %s dropped, %s added", cli_figure(result, "reuse.kept").text,
                cli_figure(result, "reuse.dropped").text, cli_figure(result, "reuse.added").text);
}

static void say_summary(const vorofit_result *result) {
    cli_say_repairs(result);
    say_paper(result);
    say_extras(result);
    if (vorofit_result_figure(result, "is_voronoi") == 1)
        cli_say("the input is a Voronoi diagram: each cell has one site, its generator");
    cli_say("%s feature%s, %s edges: %s sites, %.2f sites per edge, T = %s, verified, %.2f s",
            cli_figure(result, "features").text,
            vorofit_result_figure(result, "features") == 1 ? "" : "s",
            cli_figure(result, "edges").text, cli_figure(result, "sites").text,
            vorofit_result_figure(result, "sites_per_edge"), cli_tolerance(result).text,
            cli_seconds(result));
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
    .usual = {"t_srs", "tolerance", "keep-points", "schema", "map", "where", "overwrite"},
    .run = run,
};
