/* Progress and messages on stderr. */
#ifndef CLI_TERMINAL_H
#define CLI_TERMINAL_H

#include "cli/command.h"

/* Reads -q and -progress, and sets the options' callbacks. */
void cli_terminal_attach(vorofit_options *options);

#endif
