#include "api/pipeline.h"

#include "voronoi/fill.h"

static bool build_graph(vf_run *run, const vorofit_shapes *shapes, vorofit_result *result) {
    vf_settings *settings = &result->settings;
    if (!vf_source_build(run, shapes, settings, &result->source, &result->repairs))
        return false;
    if (settings->tolerance == 0)
        settings->tolerance = vf_default_tolerance(&result->source, settings->metric);
    if (settings->convexify == VF_CHOICE_AUTO)
        settings->convexify = vf_method_is_paper(settings->method) && shapes->part_offsets
                                  ? VF_CHOICE_YES
                                  : VF_CHOICE_NO;
    return vf_graph_build(run, &result->source, settings, &result->graph, &result->repairs);
}

static bool fit_sites(vf_run *run, vorofit_result *result) {
    const vf_settings *settings = &result->settings;
    bool fitted = vf_method_is_paper(settings->method)
                      ? vf_fit_paper(run, &result->graph, settings, &result->fit)
                      : vf_fit_graph(run, &result->graph, settings, &result->fit);
    if (!settings->keep_graph) {
        vf_pslg counts = {.metric = result->graph.metric,
                          .vertex_count = result->graph.vertex_count,
                          .edge_count = result->graph.edge_count,
                          .face_count = result->graph.face_count};
        vf_pslg_free(&result->graph);
        result->graph = counts;
    }
    return fitted && (settings->max_distance == 0 || vf_fill(run, settings, &result->fit.sites));
}

static bool verify_sites(vf_run *run, vorofit_result *result) {
    if (!vf_verify(run, &result->source.shapes, &result->fit.sites, &result->settings,
                   &result->verdict))
        return false;
    return result->verdict.holds ||
           vf_fail(run, VOROFIT_ERROR_UNVERIFIED,
                   "the fit failed verification: %s; try a larger --tolerance",
                   result->verdict.fault);
}

static double lap(double *start) {
    double before = *start;
    *start = vf_now();
    return *start - before;
}

static bool run_stages(vf_run *run, const vorofit_shapes *shapes, vorofit_result *result) {
    double start = vf_now();
    vf_begin_stage(run, "graph");
    if (!build_graph(run, shapes, result))
        return false;
    result->seconds.graph = lap(&start);
    vf_begin_stage(run, "fit");
    if (!fit_sites(run, result))
        return false;
    result->seconds.fit = lap(&start);
    vf_begin_stage(run, "verify");
    if (!verify_sites(run, result))
        return false;
    result->seconds.verify = lap(&start);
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
