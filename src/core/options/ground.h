/* When distance is on the ground by default. In plain degrees a degree of longitude counts as one
 * of latitude, which gives much of a map to the wrong point. A fit's borders lie where they do
 * under either metric, so only the user's own points need this. */
#ifndef VF_OPTIONS_GROUND_H
#define VF_OPTIONS_GROUND_H

#include "core/geom/box.h"
#include "core/geom/fold.h"
#include "core/options/options.h"
#include "vorofit/terms.h"

/* Whether coordinates can be degrees. GeoJSON claims that for any that name no CRS. */
static inline bool vf_box_is_on_globe(vf_box box) {
    return vf_max(-box.low.x, box.high.x) <= VF_FARTHEST_LONGITUDE &&
           vf_max(-box.low.y, box.high.y) <= 90 + VF_DEGREES_OF_GRACE;
}

/* As vorofit_terms_choose_metric. */
bool vf_ground_choose(vf_run *run, vf_box extent, unsigned given, vorofit_options *options);

#endif
