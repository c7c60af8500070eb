#include "vorofit/plot.h"
#include "cli/command.h"

static int run(const cli_call *call) {
    vorofit_error error;
    if (vorofit_plot(call->operands[0], call->operands[1], call->operands[2], call->operands[3],
                     call->options, &error) != VOROFIT_OK)
        return cli_fail(&error);
    cli_say("wrote %s", call->operands[0]);
    return CLI_DONE;
}

const cli_command cli_plot = {
    .name = "plot",
    .job = VOROFIT_FOR_PLOT,
    .operands = "OUT SITES [SRC] [LAYER]",
    .summary = "Draw sites or a mesh, with the source's edges, as .svg or .html.",
    .examples = "vorofit plot fit.svg sites.gpkg counties.shp\n"
                "vorofit plot fit.html sites.gpkg\n"
                "vorofit plot mesh.html mesh.gpkg\n",
    .usual = {"colour-by", "overwrite"},
    .run = run,
};
