#include "core/pipeline/trial.h"

#include "core/model/tolerance.h"
#include "core/pipeline/stages.h"

/* The verifier's deviation can grow with the tolerance, so the steps grow too. */
static bool measure_tolerance(vf_run *run, double widest, vorofit_result *result) {
    vf_settings *settings = &result->settings;
    double reserve = vf_storage_reserve(settings), margin = 0.02;
    while (settings->tolerance <= widest) {
        if (!vf_stage_verify(run, result))
            return false;
        double needed = result->verdict.deviation + reserve;
        if (result->verdict.holds && (reserve == 0 || needed <= settings->tolerance))
            return true;
        needed = (1 + margin) * vf_max(needed, settings->tolerance);
        settings->tolerance = needed <= widest ? vf_rounded_up(needed, 2) : INFINITY;
        margin *= 2;
    }
    settings->tolerance = INFINITY;
    return true;
}

bool vf_trial_fit(vf_run *run, double widest, vf_trial *trial, vf_places *troubled) {
    vorofit_result *r = &trial->result;
    /* A closed graph has strayed by an amount that is yet to be measured. */
    bool is_closed = trial->is_closed;
    if (!(is_closed ? vf_stage_fit(run, &r->settings, r) : vf_fit_until_verified(run, r)))
        return false;
    double start = vf_now();
    vf_begin_stage(run, "fit");
    if (!vf_harden(run, r->attempt.spacing > 0, &r->fit.sites, &trial->hardening, troubled))
        return false;
    r->seconds.fit += vf_now() - start;
    r->fit.is_voronoi &= trial->hardening.removed == 0;
    return (!is_closed && trial->hardening.removed + trial->hardening.moves == 0) ||
           measure_tolerance(run, widest, r);
}

bool vf_trial_adopt(vf_run *run, vf_trial *trial, vorofit_result *result) {
    const vf_repairs *repairs = &trial->result.repairs;
    for (size_t i = 0; i < repairs->places.count; i++)
        if (!VF_PUSH(run, result->repairs.places, repairs->places.at[i]))
            return false;
    for (int kind = 0; kind < VF_REPAIR_KINDS; kind++)
        result->repairs.count[kind] += repairs->count[kind];
    result->settings.tolerance = vf_trial_tolerance(trial);
    result->settings.method = trial->result.settings.method;
    result->graph = trial->result.graph;
    result->fit = trial->result.fit;
    result->verdict = trial->result.verdict;
    trial->result.graph = (vf_pslg){0};
    trial->result.fit = (vf_fit){0};
    return true;
}

void vf_trial_clear(vf_trial *trial) {
    free(trial->result.repairs.places.at);
    vf_pslg_free(&trial->result.graph);
    vf_fit_free(&trial->result.fit);
    *trial = (vf_trial){.result.settings.tolerance = INFINITY};
}
