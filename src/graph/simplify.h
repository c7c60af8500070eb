/* Spends a large tolerance on fewer edges. */
#ifndef VF_GRAPH_SIMPLIFY_H
#define VF_GRAPH_SIMPLIFY_H

#include "graph/label.h"

/* The most that a link of the result is meant to have spent, as a part of the tolerance. */
#define VF_SIMPLIFY_BUDGET 0.965

/* Takes a noded and labelled net and leaves it so. `noise` is a length that rounding stays below.
 */
bool vf_net_simplify(vf_run *run, vf_net *net, double tolerance, double noise,
                     const vf_label_rules *rules);

#endif
