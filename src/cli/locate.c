#include "cli/command.h"
#include "vorofit/sites.h"

static int run(const cli_call *call) {
    size_t written;
    vorofit_error error;
    if (vorofit_locate_layer(call->operands[0], call->operands[1], call->operands[2], call->options,
                             &written, &error) != VOROFIT_OK)
        return cli_fail(&error);
    cli_say("wrote %s point%s", cli_count((double)written).text, written == 1 ? "" : "s");
    return CLI_DONE;
}

const cli_command cli_locate = {
    .name = "locate",
    .job = VOROFIT_FOR_LOCATE,
    .operands = "DST SITES POINTS",
    .summary = "Give each point the attributes of its nearest site.",
    .examples = "vorofit locate located.gpkg sites.gpkg addresses.shp\n"
                "vorofit locate located.csv sites.gpkg readings.csv -s_srs EPSG:4326\n",
    .usual = {"s_srs", "select", "overwrite"},
    .run = run,
};
