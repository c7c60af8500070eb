/* Ending early without leaving anything behind: on Ctrl-C, and when GDAL runs out of memory. */
#ifndef CLI_INTERRUPT_H
#define CLI_INTERRUPT_H

#include "cli/command.h"

/* Call it before any thread starts. The call must outlive cli_interrupt_end. */
void cli_interrupt_begin(const cli_call *call);

bool cli_is_interrupted(void);

/* If the run failed because of a signal, dies of that signal, so that a shell stops its loop. */
void cli_interrupt_end(int exit_code);

#endif
