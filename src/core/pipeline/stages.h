/* The steps from a result's source to its verdict. Each adds to the result's seconds. */
#ifndef VF_PIPELINE_STAGES_H
#define VF_PIPELINE_STAGES_H

#include "core/pipeline/pipeline.h"

bool vf_stage_graph(vf_run *run, const vf_narrows *narrows, vorofit_result *result);
bool vf_stage_fit(vf_run *run, const vf_settings *settings, vorofit_result *result);
bool vf_stage_verify(vf_run *run, vorofit_result *result);

/* Fits and verifies, again if need be. Fails unless the promise holds in the end. */
bool vf_fit_until_verified(vf_run *run, vorofit_result *result);

/* All the steps. */
bool vf_fit_plainly(vf_run *run, vorofit_result *result);

#endif
