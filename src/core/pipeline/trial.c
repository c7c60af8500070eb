#include "core/pipeline/trial.h"

#include <assert.h>
#include <string.h>

#include "core/base/parallel.h"
#include "core/model/tolerance.h"
#include "core/paper/paper.h"
#include "core/pipeline/prune.h"
#include "core/refine/fill.h"
#include "core/refine/thin/thin.h"
#include "core/solver/solver.h"

vf_trial vf_trial_for(vf_run *run, const vorofit_extras *extras, vorofit_result *result) {
    return (vf_trial){.run = run,
                      .source = &result->source,
                      .old = extras ? extras->old : (vf_old_sites){0},
                      .inputs = vf_input_traits(&result->source.shapes, extras),
                      .seconds = &result->seconds,
                      .settings = result->settings};
}

void vf_trial_free(vf_trial *trial) {
    free(trial->repairs.places.at);
    vf_pslg_free(&trial->graph);
    vf_areas_free(&trial->areas);
    free((void *)trial->given.xy);
    vf_fit_free(&trial->fit);
    free(trial->site_point);
    *trial = (vf_trial){0};
}

/* ---- The graph ---- */

static bool gather_given(vf_trial *t) {
    size_t fixed = t->areas.fixed_count;
    vf_vec2 *xy = VF_NEW(t->run, vf_vec2, fixed + t->old.count);
    if (!xy)
        return false;
    if (fixed > 0)
        memcpy(xy, t->areas.fixed_xy, fixed * sizeof *xy);
    if (t->old.count > 0)
        memcpy(xy + fixed, t->old.xy, t->old.count * sizeof *xy);
    t->given = (vf_given){.xy = xy, .count = fixed + t->old.count, .fixed_count = fixed};
    return true;
}

/* What pslg.h says of half-edges and slack. */
static inline bool is_well_formed(const vf_pslg *g) {
    for (int32_t h = 0; h < 2 * g->edge_count; h++)
        if (g->origin[g->next[h]] != g->origin[h ^ 1] || g->origin[h] == g->origin[h ^ 1] ||
            g->face[g->next[h]] != g->face[h] || !(g->slack[h / 2] > 0))
            return false;
    return true;
}

/* The graph may spend nearly all the tolerance that it is given, so it is not given the reserve. */
bool vf_stage_graph(vf_trial *t, const vf_narrows *narrows) {
    assert(!t->graph.vertex && !t->given.xy);
    double start = vf_now(), reserve = vf_storage_reserve(&t->settings);
    vf_settings settings = t->settings;
    settings.tolerance -= reserve;
    if (t->source->points.xy
            ? !vf_areas_build(t->run, t->source, &settings, narrows, &t->graph, &t->repairs,
                              &t->areas)
            : !vf_graph_build(t->run, t->source, &settings, narrows, &t->graph, &t->repairs))
        return false;
    for (int32_t e = 0; e < t->graph.edge_count; e++)
        t->graph.slack[e] += reserve;
    assert(is_well_formed(&t->graph));
    t->seconds->graph += vf_now() - start;
    return gather_given(t);
}

/* ---- The fit ---- */

vf_problem vf_trial_problem(const vf_trial *t) {
    return (vf_problem){
        .graph = &t->graph, .settings = &t->settings, .attempt = t->attempt, .given = t->given};
}

bool vf_trial_thins(const vf_trial *t) {
    vf_traits asked =
        t->inputs | vf_option_traits(&t->settings) | vf_thinning_trait(&t->settings, t->source);
    return vf_admitted(asked) & VF_TRAIT_THINNING && t->attempt.caution < 1 &&
           (vf_shapes_are_lines(&t->source->shapes) || t->graph.partition.link_count > 0);
}

/* Sites that get roles need origins, by which fill is told from guards. */
static bool track_origins(vf_trial *t) {
    vf_sites *sites = &t->fit.sites;
    if (sites->origin || !vf_source_has_extras(t->source))
        return true;
    sites->origin = VF_NEW(t->run, int32_t, sites->count);
    for (size_t i = 0; sites->origin && i < sites->count; i++)
        sites->origin[i] = VF_GUARD_SITE;
    return sites->origin != NULL;
}

static bool fill(vf_trial *t) {
    return vf_fill(t->run, &t->settings, vf_source_shown(t->source), &t->fit.sites);
}

static bool thin_and_fill(vf_trial *t, const vf_problem *problem) {
    vf_progress_part whole = vf_narrow_progress(t->run, 0.5, 1);
    bool ok = vf_thin(t->run, problem, t->source, &t->areas, &t->fit) && fill(t);
    t->run->part = whole;
    return ok;
}

bool vf_stage_fit(vf_trial *t) {
    const vf_settings *settings = &t->settings;
    vf_run *run = t->run;
    double start = vf_now();
    vf_begin_stage(run, "fit");
    vf_fit_free(&t->fit);
    vf_problem problem = vf_trial_problem(t);
    bool thins = vf_trial_thins(t);
    if (!thins)
        vf_partition_free(&t->graph.partition);
    vf_progress_part whole = vf_narrow_progress(run, 0, thins ? 0.5 : 1);
    if (!(vf_method_is_paper(settings->method) ? vf_solve_as_paper : vf_solve)(run, &problem,
                                                                               &t->fit) ||
        !track_origins(t) || (!thins && !fill(t)))
        return false;
    if (settings->drop_outside && !vf_prune(run, &problem, t->source, &t->fit))
        return false;
    run->part = whole;
    if (thins && !thin_and_fill(t, &problem))
        return false;
    t->seconds->fit += vf_now() - start;
    return (int64_t)t->fit.sites.count <= settings->max_sites ||
           vf_fail(
               run, VOROFIT_ERROR_LIMIT,
               "the fit needs %zu sites, more than the limit of %lld; raise --max-sites, or take "
               "a larger --tolerance",
               t->fit.sites.count, (long long)settings->max_sites);
}

size_t vf_trial_given_kept(const vf_trial *t) {
    size_t kept = 0;
    for (size_t i = 0; i < t->fit.sites.count; i++)
        kept += vf_site_origin(&t->fit.sites, i) >= 0;
    return kept;
}

/* ---- The verdict ---- */

static bool find_site_points(vf_trial *t) {
    const vf_sites *sites = &t->fit.sites;
    if (!t->source->points.xy)
        return true;
    free(t->site_point);
    t->site_point = VF_NEW(t->run, int32_t, sites->count);
    for (size_t i = 0; t->site_point && i < sites->count; i++)
        t->site_point[i] = vf_area_of_site(&t->areas, sites, i);
    return t->site_point != NULL;
}

static void verify(vf_run *run, void *trial) {
    vf_trial *t = trial;
    double start = vf_now();
    (void)vf_verify_source(run, t->source, &t->fit.sites, t->site_point, &t->settings, &t->verdict);
    t->seconds->verify += vf_now() - start;
}

static void lend_draft(vf_run *run, void *trial) {
    const vf_trial *t = trial;
    vorofit_result draft = *t->draft;
    draft.graph = t->graph;
    draft.fit = t->fit;
    draft.site_point = t->site_point;
    if (!vf_source_has_extras(t->source) || vf_find_roles(run, &draft))
        t->meanwhile->use(t->meanwhile->context, &draft);
    free(draft.site_role);
}

static void await_draft(vf_run *run, void *trial) {
    (void)run;
    const vf_meanwhile *meanwhile = ((const vf_trial *)trial)->meanwhile;
    meanwhile->await(meanwhile->context);
}

bool vf_stage_verify(vf_trial *t) {
    vf_begin_stage(t->run, "verify");
    if (!find_site_points(t))
        return false;
    if (!t->meanwhile)
        verify(t->run, t);
    else if (vf_side_by_side(t->run, (vf_two_jobs){lend_draft, await_draft, verify, t}) &&
             !t->verdict.holds)
        t->meanwhile->undo(t->meanwhile->context);
    t->meanwhile = NULL;
    return !vf_failed(t->run);
}

bool vf_trial_publish(vf_trial *t, vorofit_result *result) {
    assert(t->verdict.holds);
    for (size_t i = 0; i < t->repairs.places.count; i++)
        if (!VF_PUSH(t->run, result->repairs.places, t->repairs.places.at[i]))
            return false;
    for (int kind = 0; kind < VF_REPAIR_KINDS; kind++)
        result->repairs.count[kind] += t->repairs.count[kind];
    result->settings = t->settings;
    result->verdict = t->verdict;
    result->graph = t->graph;
    result->fit = t->fit;
    result->site_point = t->site_point;
    t->graph = (vf_pslg){0};
    t->fit = (vf_fit){0};
    t->site_point = NULL;
    return true;
}
