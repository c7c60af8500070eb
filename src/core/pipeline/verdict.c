#include "core/pipeline/verdict.h"

#include "core/graph/heap.h"
#include "core/graph/repair/source.h"
#include "core/model/clashes.h"
#include "core/model/following.h"
#include "core/pipeline/extension.h"

bool vf_verdict_source(vf_run *run, const vorofit_shapes *shapes, const vorofit_extras *extras,
                       vf_settings *settings, vf_source *source) {
    vf_repairs repairs = {0};
    settings->refuses_long_edges = false; /* sites may have been fitted to them */
    vf_begin_stage(run, "graph");
    vf_traits traits = VF_TRAIT_FIT | vf_input_traits(shapes, extras) |
                       (vf_option_traits(settings) & VF_TRAIT_EXTEND);
    bool done = vf_admit(run, traits, settings) &&
                vf_source_build(run, shapes, settings, source, &repairs) &&
                vf_source_add_extras(run, extras, settings, source) &&
                (!settings->closes_noise || vf_source_uncover(run, settings, source, NULL)) &&
                vf_resolve_and_extend(run, source, settings);
    free(repairs.places.at);
    return done;
}

bool vf_verdict_reach(vf_run *run, vf_source *source, const vf_sites *sites,
                      const int32_t *site_point, vorofit_verdict *made) {
    vf_settings judging = vf_extension_judging(&made->settings);
    made->sites = sites->count;
    vf_begin_stage(run, "verify");
    bool done = vf_verify_source(run, source, sites, site_point, &judging, &made->found);
    vf_extension_uncount(source);
    vf_following_uncount(&made->settings.following, source);
    made->edges = source->edge_count + (source->lines ? source->lines->edge_count : 0);
    return done;
}

bool vf_verdict_judge(vf_run *run, const vorofit_shapes *shapes, const vorofit_extras *extras,
                      const vf_sites *sites, const int32_t *site_point, vorofit_verdict *made) {
    vf_source source = {0};
    bool done = vf_verdict_source(run, shapes, extras, &made->settings, &source) &&
                vf_verdict_reach(run, &source, sites, site_point, made);
    vf_source_free(&source);
    return done;
}

void vf_verdict_conclude(vf_run *run, const vorofit_verdict *made, const char *hint,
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
