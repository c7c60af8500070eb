#include "core/pipeline/verdict.h"

#include "core/graph/graph.h"
#include "core/graph/repair/source.h"
#include "core/model/clashes.h"
#include "core/model/following.h"

bool vf_verdict_judge(vf_run *run, const vorofit_shapes *shapes, const vorofit_extras *extras,
                      const vf_sites *sites, const int32_t *site_point, vorofit_verdict *made) {
    vf_source source = {0};
    vf_repairs repairs = {0};
    vf_settings *settings = &made->settings;
    settings->refuses_long_edges = false; /* sites may have been fitted to them */
    vf_begin_stage(run, "graph");
    bool done = vf_admit(run, VF_TRAIT_FIT | vf_input_traits(shapes, extras), settings) &&
                vf_source_build(run, shapes, settings, &source, &repairs) &&
                vf_source_add_extras(run, extras, settings, &source);
    done = done && vf_resolve_tolerance(run, &source, settings);
    if (done) {
        made->sites = sites->count;
        vf_begin_stage(run, "verify");
        done = vf_verify_source(run, &source, sites, site_point, settings, &made->found);
        vf_following_uncount(&settings->following, &source);
        made->edges = source.edge_count + (source.lines ? source.lines->edge_count : 0);
    }
    free(repairs.places.at);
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
