/* What the command says about itself, on stdout. */
#ifndef CLI_HELP_H
#define CLI_HELP_H

#include "cli/command.h"

void cli_print_help(const cli_command *command);
void cli_print_version(void);

/* The subcommands and their options as JSON, for the programs that wrap the command. */
void cli_print_description(void);

#endif
