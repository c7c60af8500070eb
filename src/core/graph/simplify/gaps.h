/* Two steps that prepare narrow gaps for closing. A gap that opens into a wide face is no sliver
 * until it is cut off from that face. Both need labelled linework, and leave it to be noded. */
#ifndef VF_GRAPH_SIMPLIFY_GAPS_H
#define VF_GRAPH_SIMPLIFY_GAPS_H

#include "core/graph/linework/linework.h"

/* Adds fences: links across the places where two chains run side by side within `width`. They
 * cut the gap between the chains into thin faces. */
bool vf_linework_fence_gaps(vf_run *run, vf_linework *linework, double width);

/* Moves each junction onto an earlier one within `reach`, if its links stay within `budget`. */
bool vf_linework_join_junctions(vf_run *run, vf_linework *linework, double reach, double budget,
                                bool keep_outside);

#endif
