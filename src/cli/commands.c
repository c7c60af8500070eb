#include "cli/command.h"

const cli_command *const cli_commands[] = {
    &cli_convert,  &cli_verify, &cli_cells,    &cli_locate, &cli_mesh,
    &cli_thiessen, &cli_plot,   &cli_generate, NULL,
};
