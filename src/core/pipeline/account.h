/* The account of a finished fit: what became of the kept points and the old sites, and a word on
 * slivers that have made it large. */
#ifndef VF_PIPELINE_ACCOUNT_H
#define VF_PIPELINE_ACCOUNT_H

#include "core/pipeline/trial.h"

/* `trial` is the one that the result was published from. */
bool vf_give_account(const vf_trial *trial, vorofit_result *result);

#endif
