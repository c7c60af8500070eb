/* Prepares narrow places for closing. Both need a labelled net, and leave it to be noded. */
#ifndef VF_GRAPH_SIMPLIFY_GAPS_H
#define VF_GRAPH_SIMPLIFY_GAPS_H

#include "core/graph/linework/linework.h"

/* Puts fences across the places where two chains run side by side within `width`, which cuts the
 * gap between them into thin faces. */
bool vf_linework_fence_gaps(vf_run *run, vf_linework *net, double width);

/* Moves each junction onto an earlier one within `reach`, if its links stay within `budget`. */
bool vf_linework_join_junctions(vf_run *run, vf_linework *net, double reach, double budget,
                                bool keep_outside);

#endif
