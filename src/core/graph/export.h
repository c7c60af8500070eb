/* The last step of building the graph: finished linework becomes the vf_pslg that the solvers
 * read, so that they need know nothing of links. */
#ifndef VF_GRAPH_EXPORT_H
#define VF_GRAPH_EXPORT_H

#include "core/graph/linework/linework.h"

/* The linework must be noded and labelled. */
bool vf_linework_export(vf_run *run, const vf_linework *linework, const vf_settings *settings,
                        vf_pslg *graph);

/* For a graph whose origins are the linework's points: leaves out those that have no edge. */
bool vf_export_vertices(vf_run *run, const vf_linework *linework, vf_pslg *graph);

#endif
