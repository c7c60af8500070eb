#include "core/pipeline/pipeline.h"

#include "core/graph/noise.h"
#include "core/graph/repair/source.h"
#include "core/model/shapes.h"
#include "core/pipeline/extras.h"
#include "core/pipeline/reuse.h"
#include "core/pipeline/robust.h"
#include "core/pipeline/stages.h"
#include "core/refine/fill.h"

static bool read_source(vf_run *run, const vorofit_shapes *shapes, const vorofit_extras *extras,
                        vorofit_result *result) {
    vf_settings *settings = &result->settings;
    if (!vf_source_build(run, shapes, settings, &result->source, &result->repairs) ||
        !vf_source_add_extras(run, extras, settings, &result->source) ||
        !vf_extras_suit_settings(run, &result->source, settings))
        return false;
    if (!vf_resolve_tolerance(run, &result->source, settings))
        return false;
    if (settings->convexify == VF_CHOICE_AUTO)
        settings->convexify = vf_method_is_paper(settings->method) && vf_shapes_are_polygons(shapes)
                                  ? VF_CHOICE_YES
                                  : VF_CHOICE_NO;
    return !settings->robust || !vf_method_is_paper(settings->method) ||
           vf_fail(run, VOROFIT_ERROR_ARGUMENT,
                   "--robust moves sites off the paper's circles; use it with --method compact");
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
        !vf_fill_is_feasible(run, &result->settings, &result->source.shapes)) {
        vorofit_result_destroy(result);
        return NULL;
    }
    result->seconds.graph = vf_now() - start;
    return result;
}

static bool run_stages(vf_run *run, const vorofit_extras *extras, vorofit_result *result) {
    /* The programs that need a robust fit are planar. */
    bool robust = result->settings.robust && result->settings.metric == VF_METRIC_PLANE;
    bool fitted = extras && extras->old.xy
                      ? vf_fit_reusing(run, &extras->old, result)
                      : (robust ? vf_fit_robustly : vf_fit_plainly)(run, result);
    result->settings.robust &= robust;
    if (!fitted || !vf_extras_account(run, result))
        return false;
    if (!result->settings.keep_graph)
        release_graph(&result->graph);
    return !vf_failed(run);
}

vorofit_result *vf_pipeline_finish(vf_run *run, const vorofit_extras *extras,
                                   vorofit_result *result) {
    if (result && run_stages(run, extras, result))
        return result;
    vorofit_result_destroy(result);
    return NULL;
}

vorofit_result *vf_pipeline_run(vf_run *run, const vorofit_shapes *shapes,
                                const vf_settings *settings) {
    return vf_pipeline_run_with(run, shapes, NULL, settings);
}

vorofit_result *vf_pipeline_run_with(vf_run *run, const vorofit_shapes *shapes,
                                     const vorofit_extras *extras, const vf_settings *settings) {
    return vf_pipeline_finish(run, extras, vf_pipeline_begin(run, shapes, extras, settings));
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
    vf_areas_free(&result->areas);
    vf_fit_free(&result->fit);
    free(result);
}
