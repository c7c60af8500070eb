#include "api/pipeline.h"

#include <string.h>

#include "voronoi/fill.h"

/* Of the slack, per unit of the output format's rounding: what the solver needs to work with. */
#define STORAGE_RESERVE 250
#define TIE_STEPS 5
#define SLIVER_STEPS 13 /* two for each doubling */

static double lap(double *start) {
    double before = *start;
    *start = vf_now();
    return *start - before;
}

static bool is_lines(const vorofit_result *result) {
    return !result->source.shapes.part_offsets;
}

static bool read_source(vf_run *run, const vorofit_shapes *shapes, vorofit_result *result) {
    vf_settings *settings = &result->settings;
    if (!vf_source_build(run, shapes, settings, &result->source, &result->repairs))
        return false;
    if (settings->tolerance == 0)
        settings->tolerance = vf_default_tolerance(&result->source, settings->metric);
    if (settings->convexify == VF_CHOICE_AUTO)
        settings->convexify = vf_method_is_paper(settings->method) && !is_lines(result)
                                  ? VF_CHOICE_YES
                                  : VF_CHOICE_NO;
    return !settings->robust || !vf_method_is_paper(settings->method) ||
           vf_fail(run, VOROFIT_ERROR_ARGUMENT,
                   "--robust moves sites off the paper's circles; use it with --method compact");
}

/* The graph may spend nearly all the tolerance that it is given, so it is not given the reserve. */
static bool build_graph(vf_run *run, vorofit_result *result) {
    vf_settings settings = result->settings;
    vf_pslg_free(&result->graph);
    double reserve = vf_min(STORAGE_RESERVE * settings.storage_error, 0.5 * settings.tolerance);
    settings.tolerance -= reserve;
    if (!vf_graph_build(run, &result->source, &settings, &result->graph, &result->repairs))
        return false;
    for (int32_t e = 0; reserve > 0 && e < result->graph.edge_count; e++)
        result->graph.slack[e] += reserve;
    return true;
}

static void drop_outside_sites(vf_sites *sites) {
    size_t count = 0;
    for (size_t i = 0; i < sites->count; i++)
        if (sites->feature[i] != VF_NO_FEATURE) {
            sites->xy[count] = sites->xy[i];
            sites->feature[count] = sites->feature[i];
            sites->cell[count++] = sites->cell[i];
        }
    sites->count = count;
}

static bool fit_sites(vf_run *run, const vf_settings *settings, vorofit_result *result) {
    vf_sites *sites = &result->fit.sites;
    vf_fit_free(&result->fit);
    if (!(vf_method_is_paper(settings->method) ? vf_fit_paper : vf_fit_graph)(
            run, &result->graph, settings, &result->fit))
        return false;
    if (!vf_fill(run, settings, &result->source.shapes, sites))
        return false;
    if (settings->drop_outside)
        drop_outside_sites(sites);
    return (int64_t)sites->count <= settings->max_sites ||
           vf_fail(
               run, VOROFIT_ERROR_LIMIT,
               "the fit needs %zu sites, more than the limit of %lld; raise --max-sites, or take "
               "a larger --tolerance",
               sites->count, (long long)settings->max_sites);
}

static bool fit_and_verify(vf_run *run, const vf_settings *settings, vorofit_result *result) {
    double start = vf_now();
    vf_begin_stage(run, "fit");
    if (!fit_sites(run, settings, result))
        return false;
    result->seconds.fit += lap(&start);
    vf_begin_stage(run, "verify");
    if (!vf_verify(run, &result->source.shapes, &result->fit.sites, settings, &result->verdict))
        return false;
    result->seconds.verify += lap(&start);
    return true;
}

/* The solver spends its slack on local evidence. Where that proves too bold, it tries again with
 * less, then with none, and at last the sentinels stand alone. */
static bool fit_until_verified(vf_run *run, vorofit_result *result) {
    vf_settings settings = result->settings;
    while (fit_and_verify(run, &settings, result)) {
        if (result->verdict.holds)
            return true;
        if (!vf_method_is_paper(settings.method) && settings.caution < 1)
            settings.caution = settings.caution > 0 ? 1 : 0.6;
        else if (settings.method == VF_METHOD_COMPACT)
            settings.method = VF_METHOD_SENTINEL;
        else
            return vf_fail(run, VOROFIT_ERROR_UNVERIFIED,
                           "the fit failed verification: %s; try a larger --tolerance",
                           result->verdict.fault);
        vf_notice(run, "fitting again, more cautiously: %s", result->verdict.fault);
    }
    return false;
}

static bool refit_at(vf_run *run, double tolerance, const vf_repairs *of_source,
                     vorofit_result *result) {
    double start = vf_now();
    result->settings.tolerance = tolerance;
    memcpy(result->repairs.count, of_source->count, sizeof of_source->count);
    result->repairs.places.count = of_source->places.count;
    vf_begin_stage(run, "graph");
    if (!build_graph(run, result))
        return false;
    result->seconds.graph += lap(&start);
    return fit_until_verified(run, result);
}

static size_t fragile_places(const vf_fit *fit) {
    return fit->crowded_sites + fit->ties;
}

/* First the tolerances that only give more room to break ties, then those that close slivers. */
static double robust_tolerance(int step, double asked, double spacing) {
    if (step < TIE_STEPS)
        return vf_min(ldexp(asked, 2 * step + 2), 0.7 * spacing);
    step -= TIE_STEPS;
    return ldexp(step % 2 ? 1.4 * spacing : spacing, step / 2);
}

/* Slivers and specks force sites too close together for some programs, and only a wider tolerance
 * lets the graph close them. This takes the narrowest one that does, or else does best. */
static bool widen_until_robust(vf_run *run, const vf_repairs *of_source, vorofit_result *result) {
    size_t fewest = fragile_places(&result->fit);
    if (!result->settings.robust || fewest == 0)
        return true;
    double asked = result->settings.tolerance, best = asked, spacing = result->fit.spacing;
    vf_callbacks callbacks = run->callbacks;
    run->callbacks.notice = NULL;
    result->settings.widened_from = asked;
    for (int step = result->fit.crowded_sites ? TIE_STEPS : 0;
         step < TIE_STEPS + SLIVER_STEPS && fewest > 0; step++) {
        double tolerance = robust_tolerance(step, asked, spacing);
        if (tolerance <= result->settings.tolerance)
            continue;
        if (!refit_at(run, tolerance, of_source, result))
            break;
        if (fragile_places(&result->fit) < fewest) {
            fewest = fragile_places(&result->fit);
            best = tolerance;
        }
    }
    run->callbacks = callbacks;
    if (vf_failed(run) ||
        (best != result->settings.tolerance && !refit_at(run, best, of_source, result)))
        return false;
    if (best > asked)
        vf_notice(run, "--robust widened the tolerance from %.3g to %.3g", asked, best);
    if (fewest > 0)
        vf_notice(run,
                  "in %zu places, sites are still too close together or too nearly on one circle; "
                  "other programs may get their cells wrong",
                  fewest);
    return true;
}

static void release_graph(vf_pslg *graph) {
    vf_pslg counts = {.metric = graph->metric,
                      .vertex_count = graph->vertex_count,
                      .edge_count = graph->edge_count,
                      .face_count = graph->face_count};
    vf_pslg_free(graph);
    *graph = counts;
}

static bool run_stages(vf_run *run, const vorofit_shapes *shapes, vorofit_result *result) {
    double start = vf_now();
    vf_begin_stage(run, "graph");
    if (!read_source(run, shapes, result) ||
        !vf_fill_is_feasible(run, &result->settings, &result->source.shapes))
        return false;
    vf_repairs of_source = result->repairs;
    if (!build_graph(run, result))
        return false;
    result->seconds.graph = lap(&start);
    if (!fit_until_verified(run, result) || !widen_until_robust(run, &of_source, result))
        return false;
    if (!result->settings.keep_graph)
        release_graph(&result->graph);
    return !vf_failed(run);
}

vorofit_result *vf_pipeline_run(vf_run *run, const vorofit_shapes *shapes,
                                const vf_settings *settings) {
    vorofit_result *result = VF_NEW(run, vorofit_result, 1);
    if (!result)
        return NULL;
    result->settings = *settings;
    if (run_stages(run, shapes, result))
        return result;
    vorofit_result_destroy(result);
    return NULL;
}

void vorofit_result_destroy(vorofit_result *result) {
    if (!result)
        return;
    vf_source_free(&result->source);
    free(result->repairs.places.at);
    vf_pslg_free(&result->graph);
    vf_fit_free(&result->fit);
    free(result);
}
