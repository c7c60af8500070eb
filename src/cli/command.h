/* What a subcommand is, and what the frame does for it. To add one, define its cli_command in a
 * file of its own, declare it here and list it in commands.c. */
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

#include <stdbool.h>

#include "vorofit/vorofit.h"

enum {
    CLI_DONE = 0,
    CLI_FAILED = 1,
    CLI_WRONG_USAGE = 2
};

#define CLI_MAX_OPERANDS 4
#define CLI_MAX_USUAL 12

/* A command line after parsing. */
typedef struct cli_call {
    const char *operands[CLI_MAX_OPERANDS]; /* NULL where an optional one is missing */
    vorofit_options *options;               /* with progress, Ctrl-C and notices wired up */
} cli_call;

typedef struct cli_command {
    const char *name;
    unsigned job;                     /* VOROFIT_FOR_...: picks its flags from the option table */
    const char *operands;             /* "DST SRC [LAYER]"; brackets mark the optional ones */
    const char *summary;              /* one sentence */
    const char *examples;             /* lines for --help, each ending in a newline */
    const char *usual[CLI_MAX_USUAL]; /* the options that most runs need, which --help has first */
    int (*run)(const cli_call *call); /* returns the exit code */
} cli_command;

extern const cli_command cli_convert;
extern const cli_command cli_verify, cli_cells, cli_locate;
extern const cli_command cli_mesh, cli_thiessen, cli_plot, cli_generate;

/* Ends with NULL. The first is the one that needs no name. */
extern const cli_command *const cli_commands[];

/* Prints the error and returns its exit code. */
int cli_fail(const vorofit_error *error);

/* Prints a line on stderr, clear of the progress bar, unless -q was given. */
void cli_say(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Clears the progress bar, before printing to stdout. */
void cli_end_progress(void);

/* A count with thousands separators: cli_say("%s sites", cli_count(n).text). */
typedef struct cli_number {
    char text[32];
} cli_number;
cli_number cli_count(double count);

#endif
