/* Requests: what the options ask of reading and writing.
 * Every function accepts NULL for the defaults. */
#ifndef VF_GDAL_JOBS_REQUESTS_H
#define VF_GDAL_JOBS_REQUESTS_H

#include "core/options/options.h"
#include "gdal/common/gdal_scope.h"
#include "gdal/write/output.h"

/* One public call that uses GDAL: its run, with GDAL's messages caught and --config in force. */
typedef struct vf_call {
    vf_run run;
    vf_gdal_scope gdal;
} vf_call;

/* If the options clash, the run has failed from the start, and the job ends as if cancelled. */
vf_run *vf_call_begin(vf_call *call, const vorofit_options *options);
vorofit_status vf_call_end(vf_call *call, vorofit_error *error);

/* vf_options_settings for a layer in `srs`, which may be NULL. */
bool vf_options_settings_in(vf_run *run, const vorofit_options *options, OGRSpatialReferenceH srs,
                            vf_settings *settings);

/* As vf_ground_choose, if the input is in longitude and latitude. Reprojecting needs the metric, so
 * call it before reading too, with a NULL input: it then goes by -t_srs. */
bool vf_options_choose_metric(vf_run *run, vorofit_options *options, unsigned given,
                              const vf_input *input);

/* The requests point into the options. `layer` is the default name, which -nln replaces. */
vf_read_request vf_options_read_request(const vorofit_options *options, const char *path,
                                        const char *layer);
vf_write_request vf_options_write_request(const vorofit_options *options, const char *path,
                                          const char *layer);

#endif
