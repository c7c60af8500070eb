/* Prepares narrow places for closing. Both need a labelled net, and leave it to be noded. */
#ifndef VF_GRAPH_GAPS_H
#define VF_GRAPH_GAPS_H

#include "graph/net.h"

/* Puts fences across the places where two chains run side by side within `width`, which cuts the
 * gap between them into thin faces. */
bool vf_net_fence_gaps(vf_run *run, vf_net *net, double width);

/* Moves each junction onto an earlier one within `reach`, if its links stay within `budget`. */
bool vf_net_join_junctions(vf_run *run, vf_net *net, double reach, double budget,
                           bool keep_outside);

#endif
