/* One try at a robust fit: sites that are hardened, and the tolerance that holds for them. */
#ifndef VF_PIPELINE_TRIAL_H
#define VF_PIPELINE_TRIAL_H

#include "core/pipeline/pipeline.h"
#include "core/refine/harden.h"

/* Its result borrows the source. */
typedef struct vf_trial {
    vorofit_result result;
    bool is_closed; /* its graph had narrows closed */
    vf_hardening hardening;
} vf_trial;

/* Infinite for a trial that has no fit worth having. */
static inline double vf_trial_tolerance(const vf_trial *trial) {
    return trial->result.settings.tolerance;
}

/* Goes on from the trial's graph. A tolerance past `widest` is not worth having. */
bool vf_trial_fit(vf_run *run, double widest, vf_trial *trial, vf_places *troubled);

/* Moves the fit to the result that lent the source, and adds the repairs to its own. */
bool vf_trial_adopt(vf_run *run, vf_trial *trial, vorofit_result *result);

/* Leaves it with no fit. */
void vf_trial_clear(vf_trial *trial);

#endif
