#include "core/pipeline/ladder.h"

#include <assert.h>
#include <string.h>

/* The verifier names one place at a time. A layer with more bad ones is better fitted whole. */
#define MOST_PLACES 8
/* The sites that are taken out round a fault: those of a junction and its edges, or so. A fault
 * that stays put has four times as many go, which doubles the reach. */
#define FIRST_SITES 16
/* Of a squared distance, half of them below 1: more than coordinates that can be fitted span. */
#define OCTAVES 512

void vf_stand_on(int rung, vf_attempt *attempt, vf_settings *settings) {
    static const double caution[VF_RUNGS] = {0, 0.6, 1, 1};
    assert(rung >= 0 && rung < VF_RUNGS);
    attempt->caution = caution[rung];
    if (rung == VF_RUNGS - 1)
        settings->method = VF_METHOD_SENTINEL;
}

bool vf_climb(vf_trial *t, vf_climber climber) {
    for (int rung = 0; rung < climber.rungs; rung++) {
        if (rung > 0 && climber.product)
            vf_notice(t->run, "%s again, more cautiously: %s",
                      strcmp(climber.product, "fit") == 0 ? "fitting" : "meshing",
                      t->verdict.fault);
        if (!climber.attempt(t, rung, climber.job))
            return false;
        if (t->verdict.holds)
            return true;
    }
    return !climber.product || vf_fail(t->run, VOROFIT_ERROR_UNVERIFIED,
                                       "the %s failed verification: %s; try a larger --tolerance",
                                       climber.product, t->verdict.fault);
}

/* ---- Fitting again round one place, so that it does not cost a second fit of the layer ---- */

static int octave_between(vf_metric metric, vf_vec2 a, vf_vec2 b) {
    vf_vec3 span = metric == VF_METRIC_SPHERE ? vf_sub3(vf_from_lonlat(a), vf_from_lonlat(b))
                                              : (vf_vec3){a.x - b.x, a.y - b.y, 0};
    return OCTAVES / 2 + ilogb(vf_clamp(vf_dot3(span, span), 0x1p-255, 0x1p255));
}

/* The octave within which that many sites lie round the fault. */
static int octave_holding(const vf_trial *t, size_t wanted) {
    const vf_sites *sites = &t->fit.sites;
    size_t count[OCTAVES] = {0};
    for (size_t i = 0; i < sites->count; i++)
        count[octave_between(t->settings.metric, sites->xy[i], t->verdict.where)]++;
    int octave = 0;
    for (size_t seen = count[0]; seen < wanted; seen += count[octave])
        octave++;
    return octave;
}

/* Offers the solver the fit's guards beyond an octave, after the sites that it was given. To the
 * rest of the pipeline, those that stay are the solver's own. */
static bool fit_within(vf_trial *t, int octave) {
    vf_sites *sites = &t->fit.sites;
    const vf_given given = t->given;
    const vf_attempt attempt = t->attempt;
    vf_vec2 *xy = VF_NEW(t->run, vf_vec2, given.count + sites->count);
    if (!xy)
        return false;
    memcpy(xy, given.xy, given.count * sizeof *xy);
    for (size_t i = 0; i < sites->count; i++)
        if (vf_site_origin(sites, i) == VF_GUARD_SITE &&
            octave_between(t->settings.metric, sites->xy[i], t->verdict.where) > octave)
            xy[t->given.count++] = sites->xy[i];
    t->given.xy = xy;
    vf_stand_on(1, &t->attempt, &t->settings);
    bool ok = vf_stage_fit(t);
    for (size_t i = 0; sites->origin && i < sites->count; i++)
        if (sites->origin[i] >= (int32_t)given.count)
            sites->origin[i] = VF_GUARD_SITE;
    t->given = given;
    t->attempt = attempt;
    free(xy);
    return ok;
}

static bool refit_faults(vf_trial *t) {
    size_t wanted = FIRST_SITES;
    for (int i = 0; i < MOST_PLACES && !t->verdict.holds && 2 * wanted < t->fit.sites.count; i++) {
        vf_notice(t->run, "fitting again round one place: %s", t->verdict.fault);
        vf_vec2 where = t->verdict.where;
        int octave = octave_holding(t, wanted);
        if (!fit_within(t, octave) || !vf_stage_verify(t))
            return false;
        bool stays_put = octave_between(t->settings.metric, where, t->verdict.where) <= octave;
        wanted = stays_put ? 4 * wanted : FIRST_SITES;
    }
    return true;
}

/* ---- A fit's rungs ---- */

static bool attempt_fit(vf_trial *t, int rung, void *job) {
    (void)job;
    bool was_thinned = rung > 0 && vf_trial_thins(t);
    vf_stand_on(rung, &t->attempt, &t->settings);
    if (was_thinned && !vf_trial_thins(t))
        vf_notice(t->run, "thinning is left off in this attempt, so the fit takes more sites");
    /* Thinned sites guard no edge, so none of them could stay. */
    bool may_stay = rung == 0 && !vf_method_is_paper(t->settings.method) && !vf_trial_thins(t);
    return vf_stage_fit(t) && vf_stage_verify(t) && (!may_stay || refit_faults(t));
}

/* The paper's methods have no slack to leave, and for the sentinels the last rung is nothing new.
 */
bool vf_fit_until_verified(vf_trial *t) {
    vf_method method = t->settings.method;
    int rungs = vf_method_is_paper(method) ? 1 : VF_RUNGS - (method == VF_METHOD_SENTINEL);
    return vf_climb(t, (vf_climber){attempt_fit, NULL, rungs, "fit"});
}
