#include "vorofit/generate.h"
#include "cli/command.h"

static int run(const cli_call *call) {
    vorofit_graph_size size;
    vorofit_error error;
    if (vorofit_generate(call->operands[0], call->options, &size, &error) != VOROFIT_OK)
        return cli_fail(&error);
    cli_say("%s polygons, %s edges, %s vertices", cli_count((double)size.faces).text,
            cli_count((double)size.edges).text, cli_count((double)size.vertices).text);
    return CLI_DONE;
}

const cli_command cli_generate = {
    .name = "generate",
    .job = VOROFIT_FOR_GENERATE,
    .operands = "DST",
    .summary = "Write a random tessellation as a polygon layer.",
    .examples = "vorofit generate chords.gpkg --points 100 --edges 60 --seed 7\n"
                "vorofit generate cells.gpkg --kind voronoi --points 500\n",
    .usual = {"kind", "points", "seed", "overwrite"},
    .run = run,
};
