/* The search for links that come near each other, so that noding need not compare every two. */
#ifndef VF_GRAPH_NODE_PAIRS_H
#define VF_GRAPH_NODE_PAIRS_H

#include "core/geom/strip_tree.h"
#include "core/graph/linework/linework.h"

/* Calls `visit` for the first links of every two bundles of merged linework, one of them dirty,
 * that cross or where an end of one, not shared, lies within `reach` of the other. Other pairs come
 * too, and those that share an end may come twice. */
bool vf_linework_pairs(vf_run *run, const vf_linework *linework, double reach, vf_pair_fn visit,
                       void *context);

#endif
