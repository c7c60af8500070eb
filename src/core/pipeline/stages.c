#include "core/pipeline/stages.h"

#include "core/model/tolerance.h"
#include "core/paper/paper.h"
#include "core/pipeline/extras.h"
#include "core/pipeline/retry.h"
#include "core/pipeline/slivers.h"
#include "core/refine/fill.h"
#include "core/refine/thin/thin.h"
#include "core/solver/solver.h"

static bool build_graph(vf_run *run, const vf_settings *settings, const vf_narrows *narrows,
                        vorofit_result *result) {
    if (!result->source.points.xy)
        return vf_graph_build(run, &result->source, settings, narrows, &result->graph,
                              &result->repairs);
    vf_areas *areas = &result->areas;
    if (!vf_areas_build(run, &result->source, settings, narrows, &result->graph, &result->repairs,
                        areas))
        return false;
    result->given.xy = areas->fixed_xy;
    result->given.count = result->given.fixed_count = areas->fixed_count;
    return true;
}

/* The graph may spend nearly all the tolerance that it is given, so it is not given the reserve. */
bool vf_stage_graph(vf_run *run, const vf_narrows *narrows, vorofit_result *result) {
    double start = vf_now(), reserve = vf_storage_reserve(&result->settings);
    vf_settings settings = result->settings;
    settings.tolerance -= reserve;
    if (!build_graph(run, &settings, narrows, result))
        return false;
    for (int32_t e = 0; reserve > 0 && e < result->graph.edge_count; e++)
        result->graph.slack[e] += reserve;
    result->seconds.graph += vf_now() - start;
    return true;
}

static void drop_outside_sites(vf_sites *sites) {
    size_t count = 0;
    for (size_t i = 0; i < sites->count; i++)
        if (sites->feature[i] != VF_NO_FEATURE)
            vf_sites_move(sites, i, count++);
    sites->count = count;
}

static bool thin_and_fill(vf_run *run, const vf_problem *problem, vorofit_result *result) {
    vf_progress_part whole = vf_narrow_progress(run, 0.5, 1);
    bool ok = vf_thin(run, problem, &result->source, &result->fit) &&
              vf_fill(run, problem->settings, &result->source.shapes, &result->fit.sites);
    run->part = whole;
    return ok;
}

bool vf_stage_fit(vf_run *run, const vf_settings *settings, vorofit_result *result) {
    vf_sites *sites = &result->fit.sites;
    double start = vf_now();
    vf_begin_stage(run, "fit");
    vf_fit_free(&result->fit);
    vf_problem problem = {.graph = &result->graph,
                          .settings = settings,
                          .attempt = result->attempt,
                          .given = result->given};
    bool thins = vf_wants_thinning(&problem, &result->source);
    if (!thins)
        vf_partition_free(&result->graph.partition);
    vf_progress_part whole = vf_narrow_progress(run, 0, thins ? 0.5 : 1);
    if (!(vf_method_is_paper(settings->method) ? vf_solve_as_paper : vf_solve)(run, &problem,
                                                                               &result->fit))
        return false;
    if (!vf_extras_track_origins(run, result) ||
        (!thins && !vf_fill(run, settings, &result->source.shapes, sites)))
        return false;
    if (settings->drop_outside)
        drop_outside_sites(sites);
    run->part = whole;
    if (thins && !thin_and_fill(run, &problem, result))
        return false;
    result->seconds.fit += vf_now() - start;
    return (int64_t)sites->count <= settings->max_sites ||
           vf_fail(
               run, VOROFIT_ERROR_LIMIT,
               "the fit needs %zu sites, more than the limit of %lld; raise --max-sites, or take "
               "a larger --tolerance",
               sites->count, (long long)settings->max_sites);
}

bool vf_stage_verify(vf_run *run, vorofit_result *result) {
    double start = vf_now();
    vf_begin_stage(run, "verify");
    bool done = vf_extras_find_site_points(run, result) &&
                vf_verify_source(run, &result->source, &result->fit.sites, result->site_point,
                                 &result->settings, &result->verdict);
    result->seconds.verify += vf_now() - start;
    return done;
}

/* Thinned sites guard no edge, so none of them could stay. */
static bool may_retry_locally(const vorofit_result *result) {
    vf_problem problem = {.graph = &result->graph,
                          .settings = &result->settings,
                          .attempt = result->attempt,
                          .given = result->given};
    return !vf_method_is_paper(result->settings.method) &&
           !vf_wants_thinning(&problem, &result->source);
}

/* The solver spends its slack on local evidence. Where that proves too bold, the place is fitted
 * again. If that does not help, all is: with less of the slack, then with hardly any, and at last
 * with the sentinels alone. */
bool vf_fit_until_verified(vf_run *run, vorofit_result *result) {
    vf_settings *settings = &result->settings;
    for (bool locally = may_retry_locally(result);
         vf_stage_fit(run, settings, result) && vf_stage_verify(run, result); locally = false) {
        if (locally && !vf_retry_locally(run, result))
            return false;
        if (result->verdict.holds)
            return true;
        if (!vf_method_is_paper(settings->method) && result->attempt.caution < 1)
            result->attempt.caution = result->attempt.caution > 0 ? 1 : 0.6;
        else if (settings->method == VF_METHOD_COMPACT)
            settings->method = VF_METHOD_SENTINEL;
        else
            return vf_fail(run, VOROFIT_ERROR_UNVERIFIED,
                           "the fit failed verification: %s; try a larger --tolerance",
                           result->verdict.fault);
        vf_notice(run, "fitting again, more cautiously: %s", result->verdict.fault);
    }
    return false;
}

bool vf_fit_plainly(vf_run *run, vorofit_result *result) {
    return vf_stage_graph(run, NULL, result) && vf_fit_until_verified(run, result) &&
           vf_announce_slivers(run, result);
}
