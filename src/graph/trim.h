/* Takes vertices out of chains wherever the band allows, which also closes spikes and inlets. */
#ifndef VF_GRAPH_TRIM_H
#define VF_GRAPH_TRIM_H

#include "graph/band.h"

/* The net must be labelled. New links are dirty, and have spent `width`. */
bool vf_net_trim(vf_band *band, vf_net *net, double width, bool keep_outside);

#endif
