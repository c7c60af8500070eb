/* Takes vertices out of chains wherever the band allows, which also closes spikes and inlets. */
#ifndef VF_GRAPH_SIMPLIFY_TRIM_H
#define VF_GRAPH_SIMPLIFY_TRIM_H

#include "core/graph/simplify/band.h"

/* The net must be labelled. New links are dirty, and have spent `width`. */
bool vf_linework_trim(vf_band *band, vf_linework *net, double width, bool keep_outside);

#endif
