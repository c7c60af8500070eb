/* The ladder: the attempts that follow one another for as long as the verifier objects.
 *
 * The solver spends its slack on local evidence. Where that proves too bold, the place is fitted
 * again. If that does not help, all is: with less of the slack, then with hardly any, and at last
 * with the sentinels alone. A tile takes the same rungs, and a mesh as many of its own. */
#ifndef VF_PIPELINE_LADDER_H
#define VF_PIPELINE_LADDER_H

#include "core/pipeline/trial.h"

#define VF_RUNGS 4 /* the first attempt, and those three */

/* Sets the solver up for an attempt on that rung, which counts from 0. */
void vf_stand_on(int rung, vf_attempt *attempt, vf_settings *settings);

typedef struct vf_climber {
    /* Makes the trial's sites and has them verified. False if the run failed. */
    bool (*attempt)(vf_trial *trial, int rung, void *job);
    void *job;
    int rungs;
    /* "fit" or "mesh", to give notice of each further attempt and to fail after the last. NULL if
     * the caller has another way, and reads the verdict. */
    const char *product;
} vf_climber;

bool vf_climb(vf_trial *trial, vf_climber climber);

/* ---- Ways to a verified fit, each of which builds on the one before ---- */

/* From the trial's graph. Fails unless the promise holds in the end. */
bool vf_fit_until_verified(vf_trial *trial);

/* The same, so that any old sites stay, bit for bit, wherever they still keep the promise. */
bool vf_fit_reusing(vf_trial *trial);

/* From a trial with no graph, on the plane: a fit that other programs' Voronoi diagrams get right.
 * It may widen the tolerance. */
bool vf_fit_robustly(vf_trial *trial);

#endif
