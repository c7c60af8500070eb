/* --robust: a fit that other programs' Voronoi diagrams get right. */
#ifndef VF_PIPELINE_ROBUST_H
#define VF_PIPELINE_ROBUST_H

#include "core/pipeline/pipeline.h"

/* Takes a result on the plane from its source to its verdict. It may widen the tolerance. */
bool vf_fit_robustly(vf_run *run, vorofit_result *result);

#endif
