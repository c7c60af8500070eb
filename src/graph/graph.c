#include "graph/export.h"
#include "graph/label.h"
#include "graph/node.h"

bool vf_graph_build(vf_run *run, const vf_source *source, const vf_settings *settings,
                    vf_pslg *graph, vf_repairs *repairs) {
    if (settings->metric == VF_METRIC_SPHERE)
        return vf_fail(run, VOROFIT_ERROR_ARGUMENT, "the graph cannot be built on the sphere yet");
    vf_net net;
    vf_snap_rules snap = {settings->tolerance / 8, settings->tolerance / 2, settings, repairs};
    vf_label_rules label = {&source->shapes, settings, repairs, settings->tolerance};
    bool ok = vf_net_load(run, source, &net) && vf_net_node(run, &net, &snap) &&
              (net.lines || vf_net_label(run, &net, &label)) &&
              vf_net_export(run, &net, settings, graph);
    vf_net_free(&net);
    return ok;
}
