/* Cuts the polygons' faces into convex pieces. */
#ifndef VF_GRAPH_CONVEXIFY_H
#define VF_GRAPH_CONVEXIFY_H

#include "graph/label.h"
#include "graph/node.h"

/* Adds links, with one label on both sides, to a noded and labelled net. It can then be exported,
 * but not merged. A dent shallower than the snapping reach counts as straight. */
bool vf_net_convexify(vf_run *run, vf_net *net, const vf_snap_rules *snap,
                      const vf_label_rules *label);

#endif
