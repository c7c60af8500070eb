#include "core/solver/solver.h"

#include "core/diagram/diagram.h"

/* One of solve.c's functions, as compiled for the problem's space and for this processor. */
#define IN_SPACE(prefix, name)                                                                     \
    (problem->graph->metric == VF_METRIC_SPHERE ? prefix##sphere_##name : prefix##plane_##name)
#ifdef VF_HAS_WIDE
#define COMPILED(name)                                                                             \
    (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") ? IN_SPACE(vf_wide_, name)   \
                                                                      : IN_SPACE(vf_, name))
#else
#define COMPILED(name) IN_SPACE(vf_, name)
#endif

/* With no edge left, any sites give every location the one face's answer: the given ones, or else
 * one anywhere. */
static bool fit_one_face(vf_run *run, const vf_problem *problem, vf_sites *sites) {
    const vf_pslg *graph = problem->graph;
    const vf_given *given = &problem->given;
    vf_diagram distinct = {.count = 1};
    bool ok = given->count == 0 ||
              vf_diagram_build(run, graph->metric, given->xy, given->count, &distinct);
    size_t room = given->count + 1;
    *sites = (vf_sites){given->count == 0,
                        VF_NEW(run, vf_vec2, room),
                        VF_NEW(run, int32_t, room),
                        VF_NEW(run, int32_t, room),
                        given->count ? VF_NEW(run, int32_t, room) : NULL,
                        given->fixed_count};
    ok = ok && !vf_failed(run);
    /* `cell` first marks the given sites that are distinct. */
    for (int32_t i = 0; ok && given->count > 0 && i < distinct.count; i++)
        sites->cell[distinct.site[i]] = 1;
    for (size_t i = 0; ok && i < given->count; i++)
        if (sites->cell[i]) {
            sites->cell[i] = 0;
            sites->xy[sites->count] = given->xy[i];
            sites->origin[sites->count++] = (int32_t)i;
        }
    for (size_t i = 0; ok && i < sites->count; i++)
        sites->feature[i] = graph->face_count > 0 ? graph->face_feature[0] : VF_NO_FEATURE;
    vf_diagram_free(&distinct);
    return ok;
}

bool vf_solve(vf_run *run, const vf_problem *problem, vf_fit *fit) {
    if (problem->graph->edge_count == 0)
        return fit_one_face(run, problem, &fit->sites);
    return COMPILED(solve)(run, problem, fit);
}

bool vf_locate_given(vf_run *run, const vf_problem *problem, vf_sites *sites, size_t *unguarded) {
    *unguarded = 0;
    if (problem->graph->edge_count == 0)
        return fit_one_face(run, problem, sites);
    return COMPILED(locate_given)(run, problem, sites, unguarded);
}
