#include "core/solver/solver.h"

#include "core/solver/solve.h"

/* With no edge left, one site anywhere gives every location the one face's answer. */
static bool fit_one_face(vf_run *run, const vf_pslg *graph, vf_sites *sites) {
    *sites = (vf_sites){1, VF_NEW(run, vf_vec2, 1), VF_NEW(run, int32_t, 1),
                        VF_NEW(run, int32_t, 1), NULL};
    if (!sites->xy || !sites->feature || !sites->cell)
        return false;
    sites->feature[0] = graph->face_count > 0 ? graph->face_feature[0] : VF_NO_FEATURE;
    return true;
}

bool vf_solve(vf_run *run, const vf_problem *problem, vf_fit *fit) {
    const vf_pslg *graph = problem->graph;
    if (graph->edge_count == 0)
        return fit_one_face(run, graph, &fit->sites);
    return graph->metric == VF_METRIC_SPHERE ? vf_sphere_solve(run, problem, fit)
                                             : vf_plane_solve(run, problem, fit);
}
