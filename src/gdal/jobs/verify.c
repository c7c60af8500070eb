/* The job `verify`: judges a site layer against its source. */
#include "gdal/jobs/jobs.h"

#include "core/base/fid_index.h"
#include "core/pipeline/verdict.h"
#include "gdal/jobs/site_layer.h"

#define NO_METADATA "; the sites record no options, so repeat any flags that their fit had"

/* A src_fid that no feature has gets an index that none has, which the verifier rejects. */
static int32_t *features_named(vf_run *run, const vf_points *points, const vorofit_shapes *shapes) {
    vf_fid_index index;
    bool indexed = vf_fid_index_build(run, shapes->ids, shapes->feature_count, &index);
    int32_t *features = indexed ? VF_NEW(run, int32_t, points->count) : NULL;
    for (size_t i = 0; features && i < points->count; i++) {
        int64_t fid = points->src_fid[i];
        features[i] = fid == VF_NULL_ID ? VF_NO_FEATURE : vf_fid_index_find(&index, fid, INT32_MAX);
    }
    vf_fid_index_free(&index);
    return features;
}

static bool judge_layer(vf_run *run, const vf_site_layer *layer, const vf_input *input,
                        vorofit_verdict *made) {
    const vf_points *points = &layer->points;
    vf_sites sites = {.count = points->count, .xy = points->xy};
    if (vf_shapes_are_polygons(&input->shapes)) {
        if (!points->src_fid)
            return vf_fail(run, VOROFIT_ERROR_INPUT,
                           "'%s' has no field src_fid; add one that holds the FID of each site's "
                           "polygon, and null outside",
                           vf_show(points->origin.path).text);
        sites.feature = features_named(run, points, &input->shapes);
    }
    bool done = !vf_failed(run) &&
                vf_options_settings_in(run, layer->options, input->srs, &made->settings) &&
                vf_verdict_judge(run, &input->shapes, NULL, &sites, NULL, made);
    free(sites.feature);
    return done;
}

/* Sites that record no options may have been fitted without following the reprojected edges. If
 * they hold only so, the notice of the bend says by how much they miss the source. */
static bool judge_source(vf_run *run, vf_site_layer *sites, const char *path, const char *layer,
                         vf_input *input, vorofit_verdict *made) {
    if (!vf_site_layer_read_source(run, sites, path, layer, input) ||
        !judge_layer(run, sites, input, made))
        return false;
    if (made->found.holds || !input->follows_edges || vf_site_layer_has_options(sites))
        return true;
    sites->edges_as_drawn = true;
    vf_input_free(input);
    *made = (vorofit_verdict){0};
    return vf_site_layer_read_source(run, sites, path, layer, input) &&
           judge_layer(run, sites, input, made);
}

void vf_job_verify(vf_run *run, const char *sites, const char *source, const char *layer,
                   const vorofit_options *options, vorofit_verdict **verdict) {
    if (verdict)
        *verdict = NULL;
    vf_site_layer stored = {0};
    vf_input input = {0};
    vorofit_verdict made = {0};
    if (!sites || !source)
        vf_record_failure(run, VOROFIT_ERROR_ARGUMENT,
                          "vorofit_verify_layer needs the sites and the source");
    else if (vf_site_layer_read(run, sites, options, false, &stored) &&
             vf_site_layer_suits_metric(run, &stored) &&
             judge_source(run, &stored, source, layer, &input, &made))
        vf_verdict_conclude(run, &made, stored.points.stored ? "" : NO_METADATA, verdict);
    vf_input_free(&input);
    vf_site_layer_free(&stored);
}
