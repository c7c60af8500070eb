/* Simplifying: spending a large tolerance on fewer edges, since every edge costs sites.
 * docs/graph.md lists the steps. */
#ifndef VF_GRAPH_SIMPLIFY_SIMPLIFY_H
#define VF_GRAPH_SIMPLIFY_SIMPLIFY_H

#include "core/graph/linework/label.h"

/* Takes noded and labelled linework and leaves it so. `noise` is a length that rounding stays
 * below. `partition` gets the polygons as they were; free it after a failure too. */
bool vf_linework_simplify(vf_run *run, vf_linework *linework, double tolerance, double noise,
                          const vf_label_rules *rules, vf_partition *partition);

#endif
