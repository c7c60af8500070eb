/* Spends a large tolerance on fewer edges. */
#ifndef VF_GRAPH_SIMPLIFY_SIMPLIFY_H
#define VF_GRAPH_SIMPLIFY_SIMPLIFY_H

#include "core/graph/linework/label.h"

/* Takes a noded and labelled net and leaves it so. `noise` is a length that rounding stays below.
 */
bool vf_linework_simplify(vf_run *run, vf_linework *net, double tolerance, double noise,
                          const vf_label_rules *rules);

#endif
