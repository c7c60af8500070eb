/* The notice that slivers or a fan have made a fit large, with the tolerance that closes them. */
#ifndef VF_PIPELINE_SLIVERS_H
#define VF_PIPELINE_SLIVERS_H

#include "core/pipeline/pipeline.h"

bool vf_announce_slivers(vf_run *run, const vorofit_result *result);

#endif
