/* The options that a caller set, as typed values and as settings. To add an option, add a row to
 * option_table.c and read it here by name. Every function accepts NULL for the defaults. */
#ifndef VF_OPTIONS_OPTIONS_H
#define VF_OPTIONS_OPTIONS_H

#include "core/base/run.h"
#include "core/model/settings.h"

/* Values were checked when they were set. One that is unset and has no default gives NULL, false
 * or 0. */
bool vf_option_is_set(const vorofit_options *options, const char *name);
const char *vf_option_text(const vorofit_options *options, const char *name);
bool vf_option_switch(const vorofit_options *options, const char *name);
int vf_option_choice(const vorofit_options *options, const char *name); /* its index */
int64_t vf_option_integer(const vorofit_options *options, const char *name);
double vf_option_number(const vorofit_options *options, const char *name);
char **vf_option_values(const vorofit_options *options, const char *name); /* ends with NULL */

/* vorofit_options_set, as a step of a run. */
bool vf_option_set(vf_run *run, vorofit_options *options, const char *name, const char *value);

/* NULL on failure; else the caller destroys it. */
vorofit_options *vf_options_copy(vf_run *run, const vorofit_options *options);

/* Starts a run with the options' callbacks and threads, for a call that does not use GDAL. */
void vf_options_begin_run(const vorofit_options *options, vf_run *run);

/* For a call on arrays: a notice names the options that were set and need a dataset. */
void vf_options_announce_ignored(vf_run *run, const vorofit_options *options, const char *call);

/* For a call on layers: refuses the options about those that clash. */
bool vf_options_admit(vf_run *run, const vorofit_options *options);

/* The length of --extend as text, or the default of a geocoder with towns. NULL for none. */
const char *vf_options_extend(const vorofit_options *options);

int vf_options_threads(const vorofit_options *options);
vf_metric vf_options_metric(const vorofit_options *options);

/* The coordinates' unit as the caller gave it; zero if unknown. */
typedef struct vf_unit {
    double metres;
    char name[32];
} vf_unit;
vf_unit vf_options_unit(const vorofit_options *options);

/* What the caller has followed, in metres. */
vf_following vf_options_following(const vorofit_options *options);

/* Lengths with units are converted to the layer's unit, or if that is 0 metres to the caller's. */
bool vf_options_settings(vf_run *run, const vorofit_options *options, double metres_per_unit,
                         vf_settings *settings);

#endif
