/* A fit's terms, for callers who store sites themselves. */
#include "core/options/terms.h"

#include <stdio.h>

#include "core/options/ground.h"
#include "core/pipeline/pipeline.h"

size_t vorofit_result_terms(const vorofit_result *result, char *text, size_t size) {
    const vf_source *source = &result->source;
    unsigned extras =
        (source->points.xy ? VOROFIT_WITH_POINTS : 0) | (source->lines ? VOROFIT_WITH_LINES : 0);
    vf_imprint sites = vf_imprint_of(result->fit.sites.xy, result->fit.sites.count);
    vf_term_lines lines = vf_terms_compose(&result->settings, extras, &sites);
    return (size_t)snprintf(text, size, "%s", lines.text);
}

vorofit_status vorofit_terms_apply(const char *const *terms, const double *xy, size_t count,
                                   unsigned job, unsigned extras, vorofit_options *options,
                                   vorofit_error *error) {
    vf_run run;
    vf_options_begin_run(options, &run);
    vf_site_use use = {job, extras, false, (char *const *)terms, (const vf_vec2 *)xy, count};
    if (!options || (!xy && count > 0))
        vf_record_failure(&run, VOROFIT_ERROR_ARGUMENT, "the sites or the options are NULL");
    else
        (void)vf_terms_apply(&run, &use, options);
    return vf_run_finish(&run, error);
}

vorofit_status vorofit_terms_choose_metric(const double *extent, unsigned extras,
                                           vorofit_options *options, vorofit_error *error) {
    vf_run run;
    vf_options_begin_run(options, &run);
    if (!options || !extent)
        vf_record_failure(&run, VOROFIT_ERROR_ARGUMENT, "the extent or the options are NULL");
    else
        (void)vf_ground_choose(&run, (vf_box){{extent[0], extent[1]}, {extent[2], extent[3]}},
                               extras, options);
    return vf_run_finish(&run, error);
}
