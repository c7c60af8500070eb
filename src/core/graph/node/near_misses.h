/* Near misses: the places where a point comes close to a link that does not end there. They show
 * where borders that were meant to coincide do not. */
#ifndef VF_GRAPH_NODE_NEAR_MISSES_H
#define VF_GRAPH_NODE_NEAR_MISSES_H

#include "core/graph/linework/linework.h"

typedef struct vf_near_miss {
    int32_t point, link;
    int32_t label; /* the link's, on the point's side */
    double part;   /* of the link, up to the place that is nearest to the point */
    double gap;
    double length; /* of the channel that starts here: how far a link from the point stays near */
} vf_near_miss;

typedef VF_LIST(vf_near_miss) vf_near_misses;

/* Lists those with a gap under `reach`, each once, the longest channels first. The linework must be
 * labelled. */
bool vf_linework_near_misses(vf_run *run, vf_linework *linework, double reach,
                             vf_near_misses *misses);

#endif
