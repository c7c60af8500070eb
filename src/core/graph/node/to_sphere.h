/* The step from linework in longitude and latitude to linework on the sphere. The source's edges
 * are straight in degrees, but borders of cells are great circles, so each link becomes short
 * arcs. */
#ifndef VF_GRAPH_NODE_TO_SPHERE_H
#define VF_GRAPH_NODE_TO_SPHERE_H

#include "core/graph/linework/linework.h"

/* Turns labelled linework in degrees into arcs that follow its links within a small part of
 * *tolerance, in radians. The antimeridian and the poles then need only noding. The tolerance is
 * lowered if no landmark can be found that far from every link. */
bool vf_linework_to_sphere(vf_run *run, vf_linework *linework, const vf_settings *settings,
                           double *tolerance);

#endif
