/* Nearest sites on plain arrays. */
#include "vorofit/sites.h"

#include "core/base/memory.h"
#include "core/diagram/nearest.h"
#include "core/options/options.h"

/* So few are not worth a run, with its threads and its sorting. */
#define FEW_POINTS 16

struct vorofit_locator {
    vf_diagram diagram;
};

vorofit_status vorofit_locator_create(const double *xy, size_t count,
                                      const vorofit_options *options, vorofit_locator **locator,
                                      vorofit_error *error) {
    vf_run run;
    vf_options_begin_run(options, &run);
    vf_options_announce_ignored(&run, options, "vorofit_locator_create");
    vorofit_locator *made = NULL;
    if (!locator || (count && !xy))
        vf_record_failure(&run, VOROFIT_ERROR_ARGUMENT,
                          "vorofit_locator_create needs the sites and a place for its result");
    else
        made = VF_NEW(&run, vorofit_locator, 1);
    run.stage = "index";
    if (made && !vf_diagram_build(&run, vf_options_metric(options), (const vf_vec2 *)xy, count,
                                  &made->diagram)) {
        vorofit_locator_destroy(made);
        made = NULL;
    }
    if (locator)
        *locator = made;
    return vf_run_finish(&run, error);
}

void vorofit_locator_destroy(vorofit_locator *locator) {
    if (locator)
        vf_diagram_free(&locator->diagram);
    free(locator);
}

vorofit_status vorofit_locate(const vorofit_locator *locator, const double *xy, size_t count,
                              const vorofit_options *options, int64_t *nearest,
                              vorofit_error *error) {
    if (locator && xy && nearest && count <= FEW_POINTS) {
        for (size_t i = 0; i < count; i++)
            nearest[i] = vf_nearest_site(&locator->diagram, (vf_vec2){xy[2 * i], xy[2 * i + 1]});
        if (error) {
            error->status = VOROFIT_OK;
            error->message[0] = '\0';
        }
        return VOROFIT_OK;
    }
    vf_run run;
    vf_options_begin_run(options, &run);
    run.stage = "locate";
    if (!locator || (count && (!xy || !nearest)))
        vf_record_failure(&run, VOROFIT_ERROR_ARGUMENT,
                          "vorofit_locate needs a locator, the points and room for the answers");
    else
        (void)vf_nearest_sites(&run, &locator->diagram, (const vf_vec2 *)xy, count, nearest);
    return vf_run_finish(&run, error);
}
