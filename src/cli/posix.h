/* All that the command needs from POSIX: the terminal, the clock, and ending early without leaving
 * anything behind, on Ctrl-C and when GDAL runs out of memory. */
#ifndef CLI_POSIX_H
#define CLI_POSIX_H

#include "cli/command.h"

/* Whether stderr is one. */
bool cli_has_terminal(void);

/* On a monotonic clock. */
double cli_seconds_now(void);

/* Call it before any thread starts. The call must outlive cli_interrupt_end. */
void cli_interrupt_begin(const cli_call *call);

bool cli_is_interrupted(void);

/* If the run failed because of a signal, dies of that signal, so that a shell stops its loop. */
void cli_interrupt_end(int exit_code);

#endif
