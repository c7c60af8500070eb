/* The file of --report, and what the jobs that write one share. */
#ifndef VF_GDAL_JOBS_REPORT_FILE_H
#define VF_GDAL_JOBS_REPORT_FILE_H

#include "core/pipeline/pipeline.h"
#include "gdal/write/text_file.h"

/* Before the long work: refuses two outputs with one path, and a report that cannot be written.
 * `destination` may be NULL. */
bool vf_check_side_paths(vf_run *run, const vorofit_options *options, const char *destination,
                         const vf_input *input);

void vf_describe_reading(const vf_input *input, vf_reading *reading);

/* Sets *file, which the caller commits and closes; NULL if no report was asked for. */
bool vf_report_write(vf_run *run, const vorofit_options *options, const vf_input *input,
                     const vorofit_result *result, vf_text_file **file);

#endif
