/* Judging sites that come from elsewhere: what a vorofit_verdict is. The shapes are repaired as a
 * fit would repair them, since the promise is about the source. */
#ifndef VF_PIPELINE_VERDICT_H
#define VF_PIPELINE_VERDICT_H

#include "core/verify/verify.h"
#include "vorofit/sites.h"

struct vorofit_verdict {
    vf_verdict found;
    vf_settings settings;
    size_t sites;
    int64_t edges;
};

/* Fills `made`, which has its settings. `extras` may be NULL. False if no verdict was reached. */
bool vf_verdict_judge(vf_run *run, const vorofit_shapes *shapes, const vorofit_extras *extras,
                      const vf_sites *sites, const int32_t *site_point, vorofit_verdict *made);

/* The same in two steps, for sites whose labels are found from the source. That starts zeroed; free
 * it after a failure too. */
bool vf_verdict_source(vf_run *run, const vorofit_shapes *shapes, const vorofit_extras *extras,
                       vf_settings *settings, vf_source *source);
bool vf_verdict_reach(vf_run *run, vf_source *source, const vf_sites *sites,
                      const int32_t *site_point, vorofit_verdict *made);

/* Copies `made` to *verdict, unless `verdict` is NULL, and turns a broken promise into the run's
 * failure, whose message ends with `hint`. */
void vf_verdict_conclude(vf_run *run, const vorofit_verdict *made, const char *hint,
                         vorofit_verdict **verdict);

#endif
