/* Following, for a caller that reprojects shapes itself. */
#include "core/model/following.h"

#include "core/model/auto_crs.h"
#include "core/options/options.h"

int vorofit_auto_crs(const double *lonlat, size_t count, char *text) {
    return lonlat && text && vf_auto_crs((const vf_vec2 *)lonlat, count, text);
}

vorofit_status vorofit_following_limit(const vorofit_options *options, const double *bends,
                                       size_t count, double largest, double *limit,
                                       vorofit_error *error) {
    vf_run run;
    vf_settings settings;
    vf_options_begin_run(options, &run);
    double unit = vf_options_unit(options).metres;
    if (!limit || (count > 0 && !bends) || unit == 0) {
        vf_record_failure(
            &run, VOROFIT_ERROR_ARGUMENT,
            "vorofit_following_limit needs the bends, a unit and a place for its result");
    } else if (vf_options_settings(&run, options, 0, &settings)) {
        double given = settings.tolerance * (settings.metric == VF_METRIC_SPHERE ? 1 : unit);
        *limit = vf_max(VF_PROJ_NOISE,
                        VF_FOLLOW_SHARE *
                            (given > 0 ? given : vf_following_tolerance(bends, count, largest)));
    }
    return vf_run_finish(&run, error);
}
