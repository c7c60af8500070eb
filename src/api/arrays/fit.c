/* The call on plain arrays, and what every result gives. */
#include <stdio.h>

#include "api/arrays/call.h"
#include "core/pipeline/pipeline.h"

const char *vorofit_version(void) {
    return VOROFIT_VERSION;
}

vorofit_status vorofit_fit(const vorofit_shapes *shapes, const vorofit_options *options,
                           vorofit_result **result, vorofit_error *error) {
    return vorofit_fit_with(shapes, NULL, options, result, error);
}

vorofit_status vorofit_fit_with(const vorofit_shapes *shapes, const vorofit_extras *extras,
                                const vorofit_options *options, vorofit_result **result,
                                vorofit_error *error) {
    vf_run run;
    vf_settings settings;
    if (result)
        *result = NULL;
    if (vf_begin_call(&run, options, "vorofit_fit", shapes && result,
                      "the shapes and a place for its result", &settings))
        *result = vf_pipeline_run(&run, shapes, extras, &settings);
    if (result && *result)
        (void)snprintf((*result)->reading.units, sizeof(*result)->reading.units, "%s",
                       vf_options_unit(options).name);
    return vf_run_finish(&run, error);
}

size_t vorofit_result_count(const vorofit_result *result) {
    return result->fit.sites.count;
}

const double *vorofit_result_xy(const vorofit_result *result) {
    return (const double *)result->fit.sites.xy;
}

const int32_t *vorofit_result_features(const vorofit_result *result) {
    return result->fit.sites.feature;
}

const int32_t *vorofit_result_faces(const vorofit_result *result) {
    return result->fit.sites.cell;
}

double vorofit_result_tolerance(const vorofit_result *result) {
    return result->settings.tolerance;
}
