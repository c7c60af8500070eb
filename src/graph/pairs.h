/* Finds the pairs of links that come near each other. */
#ifndef VF_GRAPH_PAIRS_H
#define VF_GRAPH_PAIRS_H

#include "graph/net.h"
#include "graph/strip_tree.h"

/* Calls `visit` for the first links of every two bundles of a merged net, one of them dirty, that
 * cross or where an end of one, not shared, lies within `reach` of the other. Other pairs come
 * too, and those that share an end may come twice. */
bool vf_net_pairs(vf_run *run, const vf_net *net, double reach, vf_pair_fn visit, void *context);

#endif
