/* A layer's noise: the width of the hair-thin gaps between neighbours that were meant to touch. */
#ifndef VF_GRAPH_NOISE_H
#define VF_GRAPH_NOISE_H

#include "core/base/run.h"
#include "core/model/settings.h"
#include "core/model/source.h"

/* Sets *tolerance to one that closes those gaps, or to the default if that does. */
bool vf_tolerance_for_noise(vf_run *run, const vf_source *source, const vf_settings *settings,
                            double *tolerance);

/* Replaces a tolerance of 0 by the default, and widens it for the noise if the settings ask. */
bool vf_resolve_tolerance(vf_run *run, const vf_source *source, vf_settings *settings);

#endif
