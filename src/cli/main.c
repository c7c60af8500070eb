#include <stdio.h>

#include "cli/arguments.h"
#include "cli/help/help.h"
#include "cli/posix.h"
#include "cli/terminal.h"

static int run(const cli_line *line) {
    cli_terminal_attach(line->call.options);
    cli_interrupt_begin(&line->call);
    int code = line->command->run(&line->call);
    cli_end_progress();
    cli_interrupt_end(code);
    return code;
}

static int serve(const cli_line *line) {
    if (line->request == CLI_RUN)
        return run(line);
    if (line->request == CLI_SHOW_HELP)
        cli_print_help(line->command);
    else if (line->request == CLI_SHOW_VERSION)
        cli_print_version();
    else
        cli_print_description();
    return fflush(stdout) == 0 ? CLI_DONE : CLI_FAILED;
}

int main(int argc, char **argv) {
    cli_line line = {.call.options = vorofit_options_create()};
    vorofit_error error = {VOROFIT_ERROR_MEMORY, "out of memory"};
    bool parsed = line.call.options &&
                  cli_parse(cli_commands, argc - 1, (const char *const *)argv + 1, &line, &error);
    int code = parsed ? serve(&line) : cli_fail(&error);
    vorofit_options_destroy(line.call.options);
    return code;
}
