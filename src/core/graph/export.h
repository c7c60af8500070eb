/* From a finished net to the graph that the solvers read. */
#ifndef VF_GRAPH_EXPORT_H
#define VF_GRAPH_EXPORT_H

#include "core/graph/linework/linework.h"

/* The net must be noded and labelled. */
bool vf_linework_export(vf_run *run, const vf_linework *net, const vf_settings *settings,
                        vf_pslg *graph);

#endif
