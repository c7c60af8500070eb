#include "vorofit/mesh.h"

#include <math.h>

#include "cli/command.h"
#include "cli/summary.h"

static void say_quality(const vorofit_result *result) {
    cli_say("quality, median and worst twentieth: compactness %.2f, %.2f; drift %.3f, %.2f",
            vorofit_result_figure(result, "compactness.p50"),
            vorofit_result_figure(result, "compactness.p5"),
            vorofit_result_figure(result, "drift.p50"), vorofit_result_figure(result, "drift.p95"));
    if (!isnan(vorofit_result_figure(result, "area_ratio.p50")))
        cli_say("  area ratio %.2f, %.2f; shortest face %.2f, %.2f",
                vorofit_result_figure(result, "area_ratio.p50"),
                vorofit_result_figure(result, "area_ratio.p95"),
                vorofit_result_figure(result, "shortest_face.p50"),
                vorofit_result_figure(result, "shortest_face.p5"));
    cli_say("worst cell: cell_no %.0f at (%.10g, %.10g), compactness %.2g",
            vorofit_result_figure(result, "mesh.worst_cell_no"),
            vorofit_result_figure(result, "mesh.worst_x"),
            vorofit_result_figure(result, "mesh.worst_y"),
            vorofit_result_figure(result, "compactness.worst"));
}

static void say_summary(const vorofit_result *result) {
    double changed = vorofit_result_figure(result, "mesh.changed_area");
    double share = changed / vorofit_result_figure(result, "mesh.area");
    cli_say_repairs(result);
    if (vorofit_result_figure(result, "mesh.given_points") > 0)
        cli_say("points: %s of %s are sites", cli_figure(result, "mesh.kept_points").text,
                cli_figure(result, "mesh.given_points").text);
    if (share > 1e-9)
        cli_say("the tolerance moved an area of about %.3g to another zone, %.2g%% of the mesh",
                changed, 100 * share);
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
    say_summary(vorofit_mesh_result(mesh));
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
        "vorofit mesh mesh.gpkg units.gpkg --size 400 --tolerance 20 --lines faults.gpkg\n"
        "vorofit mesh mesh.gpkg zones.shp --size 130 --rivers rivers.shp --river-size 65\n"
        "vorofit mesh mesh.gpkg zones.shp --size 130 --keep-points wells.shp --point-size 30\n"
        "vorofit mesh mesh.gpkg zones.shp --size 130 --disv model.disv --top dem.tif --bottoms "
        "0,-50\n",
    .run = run,
};
