/* What an option's help says in one subcommand. The option table's own text speaks for all the jobs
 * that take the option; a subcommand shows only its part. */
#ifndef CLI_WORDING_H
#define CLI_WORDING_H

#include "cli/command.h"

const char *cli_help_of(const cli_command *command, const vorofit_option_info *option);

#endif
