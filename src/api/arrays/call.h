/* How every call on plain arrays begins. */
#ifndef VF_API_ARRAYS_CALL_H
#define VF_API_ARRAYS_CALL_H

#include "core/options/options.h"

/* Starts the run and reads the settings. Unless `has_all`, it fails, saying what the call `needs`.
 */
static inline bool vf_begin_call(vf_run *run, const vorofit_options *options, const char *call,
                                 bool has_all, const char *needs, vf_settings *settings) {
    vf_options_begin_run(options, run);
    vf_options_announce_ignored(run, options, call);
    return has_all ? vf_options_settings(run, options, 0, settings)
                   : vf_fail(run, VOROFIT_ERROR_ARGUMENT, "%s needs %s", call, needs);
}

#endif
