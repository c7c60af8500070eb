#include "fit/fit.h"

#include "fit/solver/solve.h"

bool vf_fit_graph(vf_run *run, const vf_pslg *graph, const vf_settings *settings, vf_fit *fit) {
    return graph->metric == VF_METRIC_SPHERE ? vf_sphere_solve(run, graph, settings, fit)
                                             : vf_plane_solve(run, graph, settings, fit);
}
