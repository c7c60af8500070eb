#include "vorofit/mesh.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/command.h"
#include "cli/summary.h"

static double figure_in(const vorofit_result *result, const char *group, const char *key) {
    char path[64];
    (void)snprintf(path, sizeof path, "%s.%s", group, key);
    return vorofit_result_figure(result, path);
}

static void say_quality(const vorofit_result *result) {
    static const char *const worst_twentieth[][2] = {
        {"compactness", "p5"}, {"drift", "p95"}, {"area_ratio", "p95"}, {"shortest_face", "p5"}};
    cli_say("quality          median  worst 5%%     worst");
    for (size_t i = 0; i < sizeof worst_twentieth / sizeof *worst_twentieth; i++) {
        const char *name = worst_twentieth[i][0];
        if (!isnan(figure_in(result, name, "p50")))
            cli_say("  %-13s %7.2f %9.2f %#9.3g", name, figure_in(result, name, "p50"),
                    figure_in(result, name, worst_twentieth[i][1]),
                    figure_in(result, name, "worst"));
    }
    cli_say("worst cell, by compactness: cell_no %.0f at (%.10g, %.10g)",
            figure_in(result, "mesh", "worst_cell_no"), figure_in(result, "mesh", "worst_x"),
            figure_in(result, "mesh", "worst_y"));
}

/* A change that is mere rounding is left to the report. */
static void say_changes(const vorofit_result *result, bool has_tolerance) {
    double changed = figure_in(result, "mesh", "changed_area");
    double share = changed / figure_in(result, "mesh", "area");
    double vanished = figure_in(result, "mesh", "vanished_zones");
    const char *units = vorofit_result_label(result, "units");
    char area[48];
    (void)snprintf(area, sizeof area, "%.3g", changed);
    if (changed >= 100 && changed < 1e15)
        (void)snprintf(area, sizeof area, "%s", cli_count(strtod(area, NULL)).text);
    if (share > 1e-9)
        cli_say("changed zone: an area of about %s%s, %.2g%% of the mesh", area,
                strcmp(units, "metre") == 0 ? " m2" : "", 100 * share);
    else if (has_tolerance)
        cli_say("changed zone: no area");
    if (vanished > 0)
        cli_say("vanished: %s zone%s no cell; --report lists every FID", cli_count(vanished).text,
                vanished == 1 ? " has" : "s have");
}

static void say_features(const vorofit_result *result) {
    double kept = figure_in(result, "mesh", "kept_points");
    if (figure_in(result, "mesh", "given_points") > 0)
        cli_say("points: %s of %s in cells, %s as their sites", cli_count(kept).text,
                cli_figure(result, "mesh.given_points").text,
                cli_count(kept - figure_in(result, "mesh", "moved_points")).text);
    if (figure_in(result, "mesh", "reaches") > 0)
        cli_say("reaches: %s, with a length of %.6g%s", cli_figure(result, "mesh.reaches").text,
                figure_in(result, "mesh", "river_length"),
                strcmp(vorofit_result_label(result, "units"), "metre") == 0 ? " m" : "");
}

static void say_summary(const vorofit_result *result, const vorofit_options *options) {
    cli_say_repairs(result);
    say_features(result);
    say_changes(result, vorofit_options_get(options, "tolerance") != NULL);
    if (vorofit_result_figure(result, "mesh.small_cells") > 0)
        cli_say("small cells: %s under a tenth of their size",
                cli_figure(result, "mesh.small_cells").text);
    if (vorofit_options_get(options, "cells"))
        cli_say("found: --size %.3g", vorofit_result_figure(result, "mesh.size"));
    say_quality(result);
    cli_say("%s zone%s, %s edges: %s cells, T = %s, verified, %.2f s",
            cli_figure(result, "features").text,
            vorofit_result_figure(result, "features") == 1 ? "" : "s",
            cli_figure(result, "edges").text, cli_figure(result, "mesh.cells").text,
            cli_tolerance(result).text, cli_seconds(result));
}

static int run(const cli_call *call) {
    vorofit_mesh *mesh;
    vorofit_error error;
    if (vorofit_mesh_layer(call->operands[0], call->operands[1], call->operands[2], call->options,
                           &mesh, &error) != VOROFIT_OK)
        return cli_fail(&error);
    say_summary(vorofit_mesh_result(mesh), call->options);
    vorofit_mesh_destroy(mesh);
    return CLI_DONE;
}

const cli_command cli_mesh = {
    .name = "mesh",
    .job = VOROFIT_FOR_MESH,
    .operands = "DST ZONES [LAYER]",
    .summary =
        "Write a mesh of well-shaped Voronoi cells that follows every border, for MODFLOW 6.",
    .examples =
        "vorofit mesh mesh.gpkg counties.shp -t_srs auto --size 3km\n"
        "vorofit mesh mesh.gpkg units.gpkg --cells 20000 --lines faults.gpkg --line-size 50%\n"
        "vorofit mesh mesh.gpkg zones.shp --size 130 --rivers rivers.shp --river-size 65\n"
        "vorofit mesh mesh.gpkg zones.shp --size 130 --keep-points wells.shp --point-size 30\n"
        "vorofit mesh mesh.gpkg zones.shp --size 130 --disv model.disv --top dem.tif --bottoms "
        "0,-50\n",
    .usual = {"size", "cells", "t_srs", "rivers", "lines", "keep-points", "top", "bottoms", "disv",
              "plot", "overwrite"},
    .run = run,
};
