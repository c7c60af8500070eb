/* From the words of a command line to a subcommand, its operands and its options. */
#ifndef CLI_ARGUMENTS_H
#define CLI_ARGUMENTS_H

#include "cli/command.h"

typedef enum cli_request {
    CLI_RUN,
    CLI_SHOW_HELP,
    CLI_SHOW_VERSION,
    CLI_DESCRIBE
} cli_request;

typedef struct cli_line {
    cli_request request;
    const cli_command *command;
    cli_call call;
} cli_line;

/* `words` leaves out the program's name, and `commands` is like cli_commands. Sets the options in
 * line->call.options, which the caller has created. It prints nothing. */
bool cli_parse(const cli_command *const *commands, int count, const char *const *words,
               cli_line *line, vorofit_error *error);

#endif
