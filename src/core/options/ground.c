#include "core/options/ground.h"

#include "core/options/units.h"

bool vf_ground_choose(vf_run *run, vf_box extent, unsigned given, vorofit_options *options) {
    if (!(given & (VOROFIT_WITH_POINTS | VOROFIT_WITH_PLAIN_POINTS)) ||
        vf_option_is_set(options, "metric") || vf_option_is_set(options, "schema") ||
        !vf_box_is_on_globe(extent))
        return true;
    if (given & VOROFIT_WITH_PLAIN_POINTS)
        return vf_option_set(run, options, "metric", "sphere") &&
               vf_option_set(run, options, "plain-points", "yes");
    const char *tolerance = vf_option_text(options, "tolerance");
    vf_quantity length;
    if (tolerance && vf_quantity_parse(tolerance, &length) && length.metres_per_unit == 0)
        vf_notice(run,
                  "distance to the kept points is on the ground, so --tolerance %s is in metres; "
                  "--metric plane uses degrees",
                  tolerance);
    return vf_option_set(run, options, "metric", "sphere");
}
