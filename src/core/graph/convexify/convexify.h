/* Convexifying: cutting the polygons' faces into convex ones. The paper's methods start with it. */
#ifndef VF_GRAPH_CONVEXIFY_CONVEXIFY_H
#define VF_GRAPH_CONVEXIFY_CONVEXIFY_H

#include "core/graph/linework/label.h"
#include "core/graph/node/node.h"

/* Adds links, with one label on both sides, to noded and labelled linework. It can then be
 * exported, but not merged. A dent shallower than the snapping reach counts as straight. */
bool vf_linework_convexify(vf_run *run, vf_linework *linework, const vf_snap_rules *snap,
                           const vf_label_rules *label);

#endif
