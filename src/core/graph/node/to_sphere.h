/* From longitude and latitude to the sphere. */
#ifndef VF_GRAPH_NODE_TO_SPHERE_H
#define VF_GRAPH_NODE_TO_SPHERE_H

#include "core/graph/linework/linework.h"

/* Turns a labelled net in degrees into arcs that follow its links within a small part of
 * *tolerance, in radians. The seam and the poles then need only noding. The tolerance is lowered
 * if no landmark can be found that far from every link. */
bool vf_linework_to_sphere(vf_run *run, vf_linework *net, const vf_settings *settings,
                           double *tolerance);

#endif
