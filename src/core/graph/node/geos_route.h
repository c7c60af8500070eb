/* The GEOS route to the graph, for the noder "geos": GEOS rounds the links to a grid, cuts them
 * where they meet and builds the faces, and each face gets the feature that covers a point in it.
 * It shares neither the noding nor the winding numbers of the native route, so each checks the
 * other. */
#ifndef VF_GRAPH_NODE_GEOS_ROUTE_H
#define VF_GRAPH_NODE_GEOS_ROUTE_H

#include "core/graph/linework/label.h"

/* Replaces freshly loaded planar linework by the rings of its faces and the pieces of its lines.
 * They cross nowhere and no two faces overlap, but equal points are yet to be welded. */
bool vf_linework_node_by_geos(vf_run *run, vf_linework *linework, double tolerance,
                              const vf_label_rules *rules);

#endif
