/* A trial: the working state of a fit, from one graph to its sites and their verdict. Most fits
 * need one. --robust and --reuse compare several, and the one that wins becomes the result. */
#ifndef VF_PIPELINE_TRIAL_H
#define VF_PIPELINE_TRIAL_H

#include "core/areas/areas.h"
#include "core/model/clashes.h"
#include "core/model/problem.h"
#include "core/pipeline/pipeline.h"

typedef struct vf_trial {
    /* What all the trials of a fit borrow. */
    vf_run *run;
    const vf_source *source;
    vf_old_sites old;
    vf_traits inputs;
    vf_seconds *seconds;

    /* For the first verification, if one that holds is the last; else NULL. */
    const vf_meanwhile *meanwhile;
    const vorofit_result *draft; /* with the result's source and settings, and no fit */

    vf_settings settings;
    vf_attempt attempt;
    vf_repairs repairs; /* the graph's */
    vf_pslg graph;
    vf_areas areas;
    vf_given given; /* the kept points that the graph has room for, then the old sites */
    vf_fit fit;
    int32_t *site_point; /* per site, once it is verified; NULL without kept points */
    vf_verdict verdict;
} vf_trial;

/* One with no graph yet, for a result that has its source and settings. `extras` may be NULL. */
vf_trial vf_trial_for(vf_run *run, const vorofit_extras *extras, vorofit_result *result);
void vf_trial_free(vf_trial *trial);

/* The stages. Each adds to the seconds, and the last two may be repeated. `narrows` may be NULL. */
bool vf_stage_graph(vf_trial *trial, const vf_narrows *narrows);
bool vf_stage_fit(vf_trial *trial);
bool vf_stage_verify(vf_trial *trial);

/* What the solver is given. */
vf_problem vf_trial_problem(const vf_trial *trial);

/* Whether the fit stage would thin the sites. Only a first attempt's are, so a fit that the
 * verifier objects to is made again without. */
bool vf_trial_thins(const vf_trial *trial);

/* How many of its sites were given. */
size_t vf_trial_given_kept(const vf_trial *trial);

/* Moves the graph, the fit and the verdict to the result. Free the trial all the same. */
bool vf_trial_publish(vf_trial *trial, vorofit_result *result);

/* Of the sites of a result whose source has extras. */
bool vf_find_roles(vf_run *run, vorofit_result *result);

/* Then says what became of the kept points and the old sites, and names slivers that have made the
 * fit large. */
bool vf_give_account(const vf_trial *trial, vorofit_result *result);

#endif
