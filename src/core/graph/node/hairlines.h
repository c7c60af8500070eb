/* Hairlines: gaps and slivers under twice the tolerance wide, as between borders that were rounded
 * apart. Each would take many sites and none needs any, since both its walls may move to the middle.
 */
#ifndef VF_GRAPH_NODE_HAIRLINES_H
#define VF_GRAPH_NODE_HAIRLINES_H

#include "core/graph/linework/linework.h"

/* Moves each point that is near a link, and that link, to meet halfway, unless one of them would
 * then have spent more than `budget`. The linework must be labelled, and on the plane. If its count
 * of changes grows, it has to be noded and labelled again. */
bool vf_linework_close_hairlines(vf_run *run, vf_linework *linework, double budget,
                                 const vf_settings *settings, vf_repairs *repairs);

#endif
