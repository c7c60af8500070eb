/* From the options that a caller set to what each stage needs. To add an option, add a row to
 * option_table.c and read it here by name. Every function accepts NULL for the defaults. */
#ifndef VF_API_OPTIONS_H
#define VF_API_OPTIONS_H

#include "base/settings.h"
#include "io/gdal_scope.h"
#include "io/output.h"

/* Values were checked when they were set. One that is unset and has no default gives NULL, false
 * or 0. */
bool vf_option_is_set(const vorofit_options *options, const char *name);
const char *vf_option_text(const vorofit_options *options, const char *name);
bool vf_option_switch(const vorofit_options *options, const char *name);
int vf_option_choice(const vorofit_options *options, const char *name); /* its index */
int64_t vf_option_integer(const vorofit_options *options, const char *name);
double vf_option_number(const vorofit_options *options, const char *name);
char **vf_option_pairs(const vorofit_options *options, const char *name);

/* NULL on failure; else the caller destroys it. */
vorofit_options *vf_options_copy(vf_run *run, const vorofit_options *options);

/* Starts a run with the options' callbacks and threads, for a call that does not use GDAL. */
void vf_options_begin_run(const vorofit_options *options, vf_run *run);

/* One public call that uses GDAL: its run, with GDAL's messages caught and --config in force. */
typedef struct vf_call {
    vf_run run;
    vf_gdal_scope gdal;
} vf_call;

vf_run *vf_call_begin(vf_call *call, const vorofit_options *options);
vorofit_status vf_call_end(vf_call *call, vorofit_error *error);

int vf_options_threads(const vorofit_options *options);
vf_metric vf_options_metric(const vorofit_options *options);

/* Lengths with units are converted for `srs`, which may be NULL. */
bool vf_options_settings(vf_run *run, const vorofit_options *options, OGRSpatialReferenceH srs,
                         vf_settings *settings);

/* The requests point into the options. `layer` is the default name, which -nln replaces. */
vf_read_request vf_options_read_request(const vorofit_options *options, const char *path,
                                        const char *layer);
vf_write_request vf_options_write_request(const vorofit_options *options, const char *path,
                                          const char *layer);

/* A copy of the options, completed from a site layer's metadata (vf_points.stored): the tolerance,
 * metric and outside of its fit, and how its source was read. What the caller set wins. The stored
 * source layer is vf_stored_layer(). NULL on failure; else the caller destroys it. */
vorofit_options *vf_options_with_stored(vf_run *run, const vorofit_options *options, char **stored);
const char *vf_stored_layer(char **stored);

#endif
