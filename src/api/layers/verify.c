#include "vorofit/sites.h"

#include <string.h>

#include "core/graph/repair/source.h"
#include "core/model/shapes.h"
#include "core/model/tolerance.h"
#include "core/verify/verify.h"
#include "gdal/jobs/site_layer.h"

#define NO_METADATA "; the sites record no options, so repeat any flags that their fit had"

struct vorofit_verdict {
    vf_verdict found;
    vf_settings settings;
    size_t sites;
    int64_t edges;
};

/* Hands over the verdict, if there is one, and turns a broken promise into the run's failure. */
static void conclude(vf_run *run, const vorofit_verdict *made, const char *hint,
                     vorofit_verdict **verdict) {
    if (verdict) {
        *verdict = VF_NEW(run, vorofit_verdict, 1);
        if (!*verdict)
            return;
        **verdict = *made;
    }
    if (!made->found.holds)
        vf_record_failure(run, VOROFIT_ERROR_UNVERIFIED, "the promise is broken: %s%s",
                          made->found.fault, hint);
}

/* `made` has its settings. */
static bool judge(vf_run *run, const vorofit_shapes *shapes, const vf_sites *sites,
                  vorofit_verdict *made) {
    vf_source source = {0};
    vf_repairs repairs = {0};
    vf_settings *settings = &made->settings;
    vf_begin_stage(run, "graph");
    bool done = vf_source_build(run, shapes, settings, &source, &repairs);
    if (done) {
        if (settings->tolerance == 0)
            settings->tolerance = vf_default_tolerance(&source, settings->metric);
        made->sites = sites->count;
        made->edges = source.edge_count;
        vf_begin_stage(run, "verify");
        done = vf_verify(run, &source.shapes, sites, settings, &made->found);
    }
    free(repairs.places.at);
    vf_source_free(&source);
    return done;
}

vorofit_status vorofit_verify(const vorofit_shapes *shapes, const double *xy,
                              const int32_t *features, size_t count, const vorofit_options *options,
                              vorofit_verdict **verdict, vorofit_error *error) {
    vf_run run;
    vf_options_begin_run(options, &run);
    if (verdict)
        *verdict = NULL;
    vorofit_verdict made = {0};
    vf_sites sites = {.count = count, .xy = (vf_vec2 *)xy, .feature = (int32_t *)features};
    if (!shapes || (count && (!xy || (!features && vf_shapes_are_polygons(shapes)))))
        vf_record_failure(&run, VOROFIT_ERROR_ARGUMENT,
                          "vorofit_verify needs the shapes, the sites and their features");
    else if (vf_options_settings(&run, options, 0, &made.settings) &&
             judge(&run, shapes, &sites, &made))
        conclude(&run, &made, "", verdict);
    return vf_run_finish(&run, error);
}

typedef struct named_feature {
    int64_t fid;
    int32_t index;
} named_feature;

static int by_fid(const void *a, const void *b) {
    int64_t one = ((const named_feature *)a)->fid, other = ((const named_feature *)b)->fid;
    return (one > other) - (one < other);
}

/* A src_fid that no feature has gets an index that none has, which the verifier rejects. */
static int32_t *features_named(vf_run *run, const vf_points *points, const vorofit_shapes *shapes) {
    size_t count = shapes->feature_count;
    named_feature *names = VF_NEW(run, named_feature, count);
    int32_t *features = names ? VF_NEW(run, int32_t, points->count) : NULL;
    if (features) {
        for (size_t f = 0; f < count; f++)
            names[f] = (named_feature){shapes->ids[f], (int32_t)f};
        qsort(names, count, sizeof *names, by_fid);
    }
    for (size_t i = 0; features && i < points->count; i++) {
        named_feature key = {.fid = points->src_fid[i]};
        const named_feature *found = bsearch(&key, names, count, sizeof *names, by_fid);
        features[i] = key.fid == VF_NULL_ID ? -1 : found ? found->index : INT32_MAX;
    }
    free(names);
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
                judge(run, &input->shapes, &sites, made);
    free(sites.feature);
    return done;
}

vorofit_status vorofit_verify_layer(const char *sites, const char *source, const char *layer,
                                    const vorofit_options *options, vorofit_verdict **verdict,
                                    vorofit_error *error) {
    vf_call call;
    vf_run *run = vf_call_begin(&call, options);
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
             vf_site_layer_read_source(run, &stored, source, layer, &input) &&
             judge_layer(run, &stored, &input, &made))
        conclude(run, &made, stored.points.stored ? "" : NO_METADATA, verdict);
    vf_input_free(&input);
    vf_site_layer_free(&stored);
    return vf_call_end(&call, error);
}

double vorofit_verdict_figure(const vorofit_verdict *verdict, const char *name) {
    if (!verdict || !name)
        return NAN;
    const struct {
        const char *name;
        double value;
    } figures[] = {{"holds", verdict->found.holds},
                   {"deviation", verdict->found.deviation},
                   {"x", verdict->found.where.x},
                   {"y", verdict->found.where.y},
                   {"tolerance", verdict->settings.tolerance},
                   {"sphere", verdict->settings.metric == VF_METRIC_SPHERE},
                   {"sites", (double)verdict->sites},
                   {"edges", (double)verdict->edges}};
    for (size_t i = 0; i < sizeof figures / sizeof *figures; i++)
        if (strcmp(name, figures[i].name) == 0)
            return figures[i].value;
    return NAN;
}

void vorofit_verdict_destroy(vorofit_verdict *verdict) {
    free(verdict);
}
