#include "cli/command.h"

const cli_command *const cli_commands[] = {
    &cli_convert,
    NULL,
};
