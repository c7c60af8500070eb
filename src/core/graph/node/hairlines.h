/* Hairlines: gaps and slivers under twice the tolerance wide, as between borders that were rounded
 * apart. Each would take many sites and none needs any, since both its banks may move to the
 * middle.
 */
#ifndef VF_GRAPH_NODE_HAIRLINES_H
#define VF_GRAPH_NODE_HAIRLINES_H

#include "core/graph/linework/linework.h"

typedef struct vf_hairline_rules {
    double budget;         /* the most that a link may have spent afterwards */
    double reopened_angle; /* the wedges that it would leave sharper than this are reopened */
    const vf_settings *settings;
    vf_repairs *repairs;
} vf_hairline_rules;

/* Moves each point that is near a link, and that link, to meet halfway. The linework must be
 * labelled, and on the plane. If its count of changes grows, it has to be noded and labelled again.
 * `cramped` tells whether the budget was too small somewhere. */
bool vf_linework_close_hairlines(vf_run *run, vf_linework *linework, vf_hairline_rules rules,
                                 bool *cramped);

#endif
