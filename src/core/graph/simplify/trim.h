/* Trimming: taking vertices out of chains wherever the band allows. Unlike straightening, it can
 * close spikes and inlets of any length. */
#ifndef VF_GRAPH_SIMPLIFY_TRIM_H
#define VF_GRAPH_SIMPLIFY_TRIM_H

#include "core/graph/simplify/band.h"

/* The linework must be labelled. New links are dirty, and have spent `width`. */
bool vf_linework_trim(vf_band *band, vf_linework *linework, double width, bool keep_outside);

#endif
