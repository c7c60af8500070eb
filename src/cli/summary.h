/* The parts that the summaries of a fit and of a mesh share. */
#ifndef CLI_SUMMARY_H
#define CLI_SUMMARY_H

#include "cli/command.h"

/* A count from the report. */
cli_number cli_figure(const vorofit_result *result, const char *name);

/* T with its unit. */
typedef struct cli_length {
    char text[64];
} cli_length;
cli_length cli_tolerance(const vorofit_result *result);

/* Of all the stages. */
double cli_seconds(const vorofit_result *result);

/* Says nothing if there were none. */
void cli_say_repairs(const vorofit_result *result);

#endif
