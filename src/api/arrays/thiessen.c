/* The entry points of vorofit/thiessen.h that work on plain arrays. */
#include <stdio.h>

#include "api/arrays/call.h"
#include "core/base/text.h"
#include "core/pipeline/thiessen_run.h"

vorofit_status vorofit_thiessen_create(const vorofit_shapes *features, const vorofit_shapes *zones,
                                       const vorofit_options *options, vorofit_thiessen **areas,
                                       vorofit_error *error) {
    vf_run run;
    vf_settings settings;
    vf_unit unit = vf_options_unit(options);
    vf_thiessen_request request = {features, zones, vf_option_switch(options, "inside"),
                                   vf_text_equal(unit.name, "degree")};
    if (areas)
        *areas = NULL;
    if (vf_begin_call(&run, options, "vorofit_thiessen_create", features && areas,
                      "the features and a place for its result", &settings))
        *areas = vf_thiessen_finish(&run, &request, vf_thiessen_begin(&run, &request, &settings));
    if (areas && *areas) {
        vf_reading *reading = &(*areas)->result->reading;
        (void)snprintf(reading->units, sizeof reading->units, "%s", unit.name);
    }
    return vf_run_finish(&run, error);
}

const vorofit_result *vorofit_thiessen_result(const vorofit_thiessen *areas) {
    return areas->result;
}

const vorofit_shapes *vorofit_thiessen_shapes(const vorofit_thiessen *areas) {
    return &areas->shapes;
}

const int32_t *vorofit_thiessen_features(const vorofit_thiessen *areas) {
    return areas->feature;
}

const int32_t *vorofit_thiessen_zones(const vorofit_thiessen *areas) {
    return areas->zone;
}

const double *vorofit_thiessen_sizes(const vorofit_thiessen *areas) {
    return areas->area;
}

const double *vorofit_thiessen_shares(const vorofit_thiessen *areas) {
    return areas->share;
}
