/* From a finished net to the graph that the solvers read. */
#ifndef VF_GRAPH_EXPORT_H
#define VF_GRAPH_EXPORT_H

#include "graph/net.h"

/* The net must be noded and labelled. */
bool vf_net_export(vf_run *run, const vf_net *net, const vf_settings *settings, vf_pslg *graph);

#endif
