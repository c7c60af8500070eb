/* Lost ground: parts of polygons so thin that snapping has left nothing of them. The outside may
 * have them, unless its sites are dropped: then a far site would answer for them. */
#ifndef VF_GRAPH_SIMPLIFY_LOST_GROUND_H
#define VF_GRAPH_SIMPLIFY_LOST_GROUND_H

#include "core/graph/linework/label.h"
#include "core/graph/node/node.h"

/* Gives each polygon a narrow strip along those of its outer borders in `original` that lie outside
 * the labelled linework and not within the tolerance of it. `original` is the source's merged
 * linework on the same surface. */
bool vf_linework_restore_ground(vf_run *run, vf_linework *linework, const vf_linework *original,
                                double tolerance, const vf_snap_rules *snap,
                                const vf_label_rules *label);

#endif
