/* A result's figures: one list, read by name or written as JSON. */
#ifndef VF_PIPELINE_REPORT_H
#define VF_PIPELINE_REPORT_H

#include "core/base/run.h"

/* The JSON of vorofit_result_report, to release with free(). NULL on failure. */
char *vf_report_text(vf_run *run, const vorofit_result *result);

#endif
