/* A fit that reuses old sites: they stay, bit for bit, wherever they still keep the promise. */
#ifndef VF_PIPELINE_REUSE_H
#define VF_PIPELINE_REUSE_H

#include "core/pipeline/pipeline.h"

/* All the steps after the source is read, as vf_fit_plainly does them without old sites. */
bool vf_fit_reusing(vf_run *run, const vf_old_sites *old, vorofit_result *result);

#endif
