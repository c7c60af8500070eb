/* Tidying: a little simplifying at a fine tolerance, for a layer whose neighbours disagree
 * throughout. Closing its hairlines leaves steps and kinks a few T long at every corner, and each
 * would force small circles on the long edges round it. */
#ifndef VF_GRAPH_SIMPLIFY_TIDY_H
#define VF_GRAPH_SIMPLIFY_TIDY_H

#include "core/graph/linework/label.h"
#include "core/graph/node/node.h"

/* Does nothing unless many links have already spent much of the snapping's budget, which it keeps
 * within too. The linework must be labelled, and is so afterwards. */
bool vf_linework_tidy(vf_run *run, vf_linework *linework, const vf_snap_rules *snap,
                      const vf_label_rules *label);

#endif
