#include "core/pipeline/retry.h"

#include <string.h>

#include "core/pipeline/stages.h"

#define MOST_TRIES 8
#define FIRST_SITES 16 /* that are taken out; a fault that stays put has four times as many go */
#define CAUTION 0.6
#define OCTAVES 512 /* of a squared distance, half of them below 1 */

static int octave_between(vf_metric metric, vf_vec2 a, vf_vec2 b) {
    vf_vec3 span = metric == VF_METRIC_SPHERE ? vf_sub3(vf_from_lonlat(a), vf_from_lonlat(b))
                                              : (vf_vec3){a.x - b.x, a.y - b.y, 0};
    return OCTAVES / 2 + ilogb(vf_clamp(vf_dot3(span, span), 0x1p-255, 0x1p255));
}

/* The octave within which that many sites lie round the fault. */
static int octave_holding(const vorofit_result *result, size_t wanted) {
    const vf_sites *sites = &result->fit.sites;
    size_t count[OCTAVES] = {0};
    for (size_t i = 0; i < sites->count; i++)
        count[octave_between(result->settings.metric, sites->xy[i], result->verdict.where)]++;
    int octave = 0;
    for (size_t seen = count[0]; seen < wanted; seen += count[octave])
        octave++;
    return octave;
}

/* To the rest of the pipeline, the sites that stayed are the solver's own. */
static void restore_origins(vf_sites *sites, size_t given_count, bool had_origins) {
    if (!had_origins) {
        free(sites->origin);
        sites->origin = NULL;
    }
    for (size_t i = 0; sites->origin && i < sites->count; i++)
        if (sites->origin[i] >= (int32_t)given_count)
            sites->origin[i] = VF_GUARD_SITE;
}

/* Offers the solver the fit's guards beyond an octave, after the sites that it was given. */
static bool fit_within(vf_run *run, int octave, vorofit_result *result) {
    vf_sites *sites = &result->fit.sites;
    const vf_given given = result->given;
    const vf_attempt attempt = result->attempt;
    bool had_origins = sites->origin != NULL;
    vf_vec2 *xy = VF_NEW(run, vf_vec2, given.count + sites->count);
    if (!xy)
        return false;
    if (given.count > 0)
        memcpy(xy, given.xy, given.count * sizeof *xy);
    for (size_t i = 0; i < sites->count; i++)
        if (vf_site_origin(sites, i) == VF_GUARD_SITE &&
            octave_between(result->settings.metric, sites->xy[i], result->verdict.where) > octave)
            xy[result->given.count++] = sites->xy[i];
    result->given.xy = xy;
    result->attempt.caution = CAUTION;
    bool ok = vf_stage_fit(run, &result->settings, result);
    restore_origins(sites, given.count, had_origins);
    result->given = given;
    result->attempt = attempt;
    free(xy);
    return ok;
}

bool vf_retry_locally(vf_run *run, vorofit_result *result) {
    size_t wanted = FIRST_SITES;
    for (int i = 0;
         i < MOST_TRIES && !result->verdict.holds && 2 * wanted < result->fit.sites.count; i++) {
        vf_notice(run, "fitting again round one place: %s", result->verdict.fault);
        vf_vec2 where = result->verdict.where;
        int octave = octave_holding(result, wanted);
        if (!fit_within(run, octave, result) || !vf_stage_verify(run, result))
            return false;
        bool stays_put =
            octave_between(result->settings.metric, where, result->verdict.where) <= octave;
        wanted = stays_put ? 4 * wanted : FIRST_SITES;
    }
    return true;
}
