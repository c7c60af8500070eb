#include "core/pipeline/pipeline.h"

#include "core/graph/graph.h"
#include "core/graph/heap.h"
#include "core/graph/repair/source.h"
#include "core/model/following.h"
#include "core/pipeline/extension.h"
#include "core/pipeline/ladder.h"
#include "core/pipeline/trial.h"
#include "core/refine/fill.h"

static bool read_source(vf_run *run, const vorofit_shapes *shapes, const vorofit_extras *extras,
                        vorofit_result *result) {
    vf_settings *settings = &result->settings;
    vf_traits inputs = vf_input_traits(shapes, extras);
    if (!vf_admit(run, VF_TRAIT_FIT | inputs | vf_option_traits(settings), settings))
        return false;
    bool is_cut =
        vf_method_is_paper(settings->method) && !(inputs & (VF_TRAIT_LINE_SOURCE | VF_TRAIT_LINES));
    if (settings->convexify == VF_CHOICE_AUTO)
        settings->convexify = is_cut ? VF_CHOICE_YES : VF_CHOICE_NO;
    bool needs_shown = settings->extend == 0 || settings->closes_noise;
    return vf_source_build(run, shapes, settings, &result->source, &result->repairs) &&
           vf_source_add_extras(run, extras, settings, &result->source) &&
           (!needs_shown || vf_source_uncover(run, settings, &result->source, &result->repairs)) &&
           vf_resolve_and_extend(run, &result->source, settings) &&
           (!(inputs & VF_TRAIT_OLD_SITES) ||
            vf_check_places(run, settings->metric, extras->old.xy, extras->old.count));
}

static void release_graph(vf_pslg *graph) {
    vf_pslg counts = {.metric = graph->metric,
                      .vertex_count = graph->vertex_count,
                      .edge_count = graph->edge_count,
                      .face_count = graph->face_count};
    vf_pslg_free(graph);
    *graph = counts;
}

vorofit_result *vf_pipeline_begin(vf_run *run, const vorofit_shapes *shapes,
                                  const vorofit_extras *extras, const vf_settings *settings) {
    vorofit_result *result = VF_NEW(run, vorofit_result, 1);
    if (!result)
        return NULL;
    result->settings = *settings;
    double start = vf_now();
    vf_begin_stage(run, "graph");
    if (!read_source(run, shapes, extras, result) ||
        !vf_fill_is_feasible(run, &result->settings, vf_source_shown(&result->source))) {
        vorofit_result_destroy(result);
        return NULL;
    }
    vf_following_spend(&result->settings);
    result->seconds.graph = vf_now() - start;
    return result;
}

/* Makes the tolerance and the counts of edges those of the user's own layers. */
static void repay(vf_settings *settings, double unextended_tolerance, vf_source *source) {
    vf_extension_repay(settings, unextended_tolerance);
    vf_extension_uncount(source);
    vf_following_repay(settings, source);
}

static bool run_stages(vf_run *run, const vorofit_extras *extras, vorofit_result *result,
                       const vf_meanwhile *meanwhile) {
    double tolerance = vf_extension_spend(&result->settings);
    vf_trial trial = vf_trial_for(run, extras, result);
    vorofit_result draft = *result;
    repay(&draft.settings, tolerance, &(vf_source){0});
    trial.draft = &draft;
    if (run->threads > 1 && !trial.settings.robust && !trial.old.xy)
        trial.meanwhile = meanwhile;
    bool ok = (trial.settings.robust ? vf_fit_robustly(&trial)
                                     : vf_stage_graph(&trial, NULL) && vf_fit_reusing(&trial)) &&
              vf_trial_publish(&trial, result) && vf_give_account(&trial, result);
    vf_trial_free(&trial);
    repay(&result->settings, tolerance, &result->source);
    if (!result->settings.keep_graph)
        release_graph(&result->graph);
    return ok && !vf_failed(run);
}

vorofit_result *vf_pipeline_finish(vf_run *run, const vorofit_extras *extras,
                                   vorofit_result *result, const vf_meanwhile *meanwhile) {
    if (result && run_stages(run, extras, result, meanwhile))
        return result;
    vorofit_result_destroy(result);
    return NULL;
}

vorofit_result *vf_pipeline_run(vf_run *run, const vorofit_shapes *shapes,
                                const vorofit_extras *extras, const vf_settings *settings) {
    return vf_pipeline_finish(run, extras, vf_pipeline_begin(run, shapes, extras, settings), NULL);
}

void vorofit_result_destroy(vorofit_result *result) {
    if (!result)
        return;
    vf_source_free(&result->source);
    free(result->repairs.places.at);
    vf_pslg_free(&result->graph);
    free(result->reuse.old_site);
    free(result->site_role);
    free(result->site_point);
    vf_fit_free(&result->fit);
    free(result);
}
