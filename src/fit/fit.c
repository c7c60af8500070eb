#include "fit/fit.h"

#include "fit/solver/solve.h"

/* With no edge left, one site anywhere gives every location the one face's answer. */
static bool fit_one_face(vf_run *run, const vf_pslg *graph, vf_sites *sites) {
    *sites =
        (vf_sites){1, VF_NEW(run, vf_vec2, 1), VF_NEW(run, int32_t, 1), VF_NEW(run, int32_t, 1)};
    if (!sites->xy || !sites->feature || !sites->cell)
        return false;
    sites->feature[0] = graph->face_count > 0 ? graph->face_feature[0] : VF_NO_FEATURE;
    return true;
}

bool vf_fit_graph(vf_run *run, const vf_pslg *graph, const vf_settings *settings, vf_fit *fit) {
    if (graph->edge_count == 0)
        return fit_one_face(run, graph, &fit->sites);
    return graph->metric == VF_METRIC_SPHERE ? vf_sphere_solve(run, graph, settings, fit)
                                             : vf_plane_solve(run, graph, settings, fit);
}

void vf_fit_free(vf_fit *fit) {
    vf_sites_free(&fit->sites);
    free(fit->circles.at);
    *fit = (vf_fit){0};
}
