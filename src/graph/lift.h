/* From longitude and latitude to the sphere. */
#ifndef VF_GRAPH_LIFT_H
#define VF_GRAPH_LIFT_H

#include "graph/net.h"

/* Turns a labelled net in degrees into arcs that follow its links within a small part of
 * *tolerance, in radians. The seam and the poles then need only noding. The tolerance is lowered
 * if no landmark can be found that far from every link. */
bool vf_net_lift(vf_run *run, vf_net *net, const vf_settings *settings, double *tolerance);

#endif
