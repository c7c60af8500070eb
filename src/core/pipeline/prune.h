/* Pruning: what --outside drop does to a finished fit. */
#ifndef VF_PIPELINE_PRUNE_H
#define VF_PIPELINE_PRUNE_H

#include "core/model/fit.h"
#include "core/model/problem.h"
#include "core/model/source.h"

/* `fit` guards every edge of the problem's graph. The sites of the outside go. So do the spare
 * ones, where no location in a polygon then gets another face. Given sites never move. */
bool vf_prune(vf_run *run, const vf_problem *problem, const vf_source *source, vf_fit *fit);

#endif
