/* The problem: all that a solver is given. */
#ifndef VF_MODEL_PROBLEM_H
#define VF_MODEL_PROBLEM_H

#include "core/model/pslg.h"

/* How one attempt at a fit differs from the first, which is all zeros. The pipeline sets these;
 * the user's choices are in vf_settings. */
typedef struct vf_attempt {
    double caution; /* 0 to 1: how much of the slack that it could spend the solver leaves */
    double spacing; /* for a robust fit: sites stay this far apart, even at a cost */
    double leeway;  /* for a robust fit: how far rounding may move a boundary beyond its slack */
} vf_attempt;

typedef struct vf_problem {
    const vf_pslg *graph;
    const vf_settings *settings;
    vf_attempt attempt;
} vf_problem;

#endif
