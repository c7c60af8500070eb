/* Reopening. Where a hairline is closed at one place and is too wide to close at the next, a wedge
 * is left that is far sharper than any in the source, between banks with hardly any slack. It would
 * take thousands of sites. So its banks go back to their own lines, through a short funnel. */
#ifndef VF_GRAPH_NODE_REOPEN_H
#define VF_GRAPH_NODE_REOPEN_H

#include "core/graph/linework/linework.h"

/* A link as it was before its ends moved. */
typedef struct vf_home {
    vf_vec3 end[2];
    double spent;
} vf_home;

/* For the plane, and for wedges sharper than the angle. There is a home for each link, and no end
 * has moved by more than the budget. The new links are dirty. */
bool vf_linework_reopen_wedges(vf_run *run, vf_linework *linework, const vf_home *homes,
                               double angle, double budget);

#endif
