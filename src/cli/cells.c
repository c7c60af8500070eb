#include "cli/command.h"
#include "vorofit/sites.h"

static int run(const cli_call *call) {
    size_t written;
    vorofit_error error;
    if (vorofit_cells_layer(call->operands[0], call->operands[1], call->options, &written,
                            &error) != VOROFIT_OK)
        return cli_fail(&error);
    cli_say("wrote %s polygon%s", cli_count((double)written).text, written == 1 ? "" : "s");
    return CLI_DONE;
}

const cli_command cli_cells = {
    .name = "cells",
    .job = VOROFIT_FOR_CELLS,
    .operands = "DST SITES",
    .summary = "Write the sites' Voronoi cells as polygons, with their attributes.",
    .examples = "vorofit cells cells.gpkg sites.gpkg\n"
                "vorofit cells counties.gpkg sites.gpkg --dissolve\n"
                "vorofit cells cells.gpkg sites.gpkg -clipdst -80 35 -78 36\n"
                "vorofit cells cells.gpkg sites.gpkg -clipdst state.shp\n",
    .usual = {"dissolve", "dissolve-by", "clipdst", "t_srs", "overwrite"},
    .run = run,
};
