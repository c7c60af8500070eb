/* Snapping and noding: joining what is nearly one point, and splitting links until they meet
 * only at their ends. Real layers have borders that cross or just miss each other, and faces
 * need neither to happen. */
#ifndef VF_GRAPH_NODE_NODE_H
#define VF_GRAPH_NODE_NODE_H

#include "core/graph/linework/linework.h"

typedef struct vf_snap_rules {
    double reach;  /* what is nearer than this is joined */
    double budget; /* the reach shrinks for a link that has spent nearly this much */
    const vf_settings *settings;
    vf_repairs *repairs; /* NULL when what is joined is no fault of the input */
} vf_snap_rules;

/* Merges the linework and splits its links until none crosses another, no two points are within
 * reach, and no point is within 0.86 of the reach of a link that does not end there. Points never
 * move but onto an earlier one. Only dirty links, and those that move, are suspected. */
bool vf_linework_node(vf_run *run, vf_linework *linework, const vf_snap_rules *rules);

/* The same for linework that has been noded before, but a point with no dirty link stays as it is.
 */
bool vf_linework_node_dirty(vf_run *run, vf_linework *linework, const vf_snap_rules *rules);

#endif
