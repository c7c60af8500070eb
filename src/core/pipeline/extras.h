/* What kept points and extra lines add to the stages of a fit. */
#ifndef VF_PIPELINE_EXTRAS_H
#define VF_PIPELINE_EXTRAS_H

#include "core/pipeline/pipeline.h"

/* Refuses the options that cannot go with the source's extras, and turns convexifying off. */
bool vf_extras_suit_settings(vf_run *run, const vf_source *source, vf_settings *settings);

/* Makes the solver's sites keep their origins, so that fill can be told from them. */
bool vf_extras_track_origins(vf_run *run, vorofit_result *result);

/* Gives each site its point, for the verifier. */
bool vf_extras_find_site_points(vf_run *run, vorofit_result *result);

/* At the end: gives the sites their roles, and counts and names the points that are no sites. */
bool vf_extras_account(vf_run *run, vorofit_result *result);

#endif
