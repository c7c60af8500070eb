/* If the old sites keep the promise as they are, they are the fit. Otherwise they are offered to
 * the solver. With a wide T they may guard too little of the source's graph, and then a grafted one
 * keeps more of them. */
#include "core/pipeline/reuse.h"

#include <string.h>

#include "core/diagram/diagram.h"
#include "core/geom/point_hash.h"
#include "core/model/tolerance.h"
#include "core/pipeline/extras.h"
#include "core/pipeline/stages.h"
#include "core/refine/fill.h"
#include "core/reuse/graft.h"
#include "core/reuse/old_labels.h"
#include "core/solver/solver.h"

#define MOST_GRAFTS 4
/* Shares of the edges that are unguarded, and of the old sites that are dropped, beyond which a
 * graft is worth its time. */
#define MANY_UNGUARDED 0.05
#define MANY_DROPPED 0.005
#define FEWEST_TO_GRAFT 8 /* sites */

typedef struct reuser {
    vf_run *run;
    const vf_old_sites *old;
    vorofit_result *result;
    vf_vec2 *given_xy; /* the kept points, then the old sites */
    vf_vicinity vicinity;
    vf_fit labelled;         /* the given sites, with today's labels */
    int32_t first_site_face; /* where the first of those lies, whatever its label */
    size_t unguarded;        /* edges of the source's graph */
} reuser;

static bool check_request(const reuser *r) {
    const vf_settings *settings = &r->result->settings;
    if (vf_method_is_paper(settings->method))
        return vf_fail(r->run, VOROFIT_ERROR_ARGUMENT,
                       "the paper's methods cannot reuse sites; use --method compact or sentinel");
    if (settings->robust)
        return vf_fail(r->run, VOROFIT_ERROR_ARGUMENT,
                       "--robust moves sites, and --reuse must not; leave one of them out");
    return r->old->count == 0 ||
           vf_check_places(r->run, settings->metric, r->old->xy, r->old->count);
}

static bool is_coarse(const vorofit_result *result) {
    return result->settings.metric == VF_METRIC_SPHERE ||
           result->settings.tolerance >
               VF_COARSE_FACTOR * vf_default_tolerance(&result->source, VF_METRIC_PLANE);
}

static bool offer_old_sites(reuser *r) {
    vf_given *given = &r->result->given;
    r->given_xy = VF_NEW(r->run, vf_vec2, given->count + r->old->count);
    if (!r->given_xy)
        return false;
    if (given->count > 0)
        memcpy(r->given_xy, given->xy, given->count * sizeof(vf_vec2));
    if (r->old->count > 0)
        memcpy(r->given_xy + given->count, r->old->xy, r->old->count * sizeof(vf_vec2));
    given->xy = r->given_xy;
    given->count += r->old->count;
    return true;
}

static bool label_old_sites(reuser *r) {
    vorofit_result *result = r->result;
    vf_sites *sites = &r->labelled.sites;
    double start = vf_now();
    vf_begin_stage(r->run, "verify");
    vf_problem problem = {
        .graph = &result->graph, .settings = &result->settings, .given = result->given};
    problem.given.fixed_count = problem.given.count;
    if (!vf_locate_given(r->run, &problem, sites, &r->unguarded))
        return false;
    r->first_site_face = sites->cell[0];
    bool ok = !is_coarse(result) ||
              (vf_vicinity_build(r->run, &result->source, &result->areas, &result->settings,
                                 &r->vicinity) &&
               (!r->old->groups || vf_shapes_are_lines(&result->source.shapes) ||
                vf_relabel_by_groups(r->run, &r->vicinity, &problem, r->old->groups, sites)));
    result->seconds.verify += vf_now() - start;
    return ok;
}

static bool has_outside_site(const vf_sites *sites) {
    for (size_t i = 0; i < sites->count; i++)
        if (sites->feature[i] == VF_NO_FEATURE)
            return true;
    return false;
}

/* Leaves the old sites as the fit if they will do, and else a verdict that does not hold. */
static bool try_unchanged(reuser *r) {
    vorofit_result *result = r->result;
    const vf_settings *settings = &result->settings;
    if ((settings->drop_outside && has_outside_site(&r->labelled.sites)) ||
        (int64_t)r->labelled.sites.count > settings->max_sites)
        return true;
    result->fit = r->labelled;
    bool ok =
        vf_stage_verify(r->run, result) &&
        (!result->verdict.holds || vf_fill_is_complete(r->run, settings, &result->source.shapes,
                                                       &result->fit.sites, &result->verdict.holds));
    *(result->verdict.holds ? &r->labelled : &result->fit) = (vf_fit){0};
    return ok;
}

/* A graft does not know the outside sites that fill needs. */
static bool can_graft(const reuser *r) {
    const vf_settings *settings = &r->result->settings;
    return r->vicinity.shapes && r->labelled.sites.count >= FEWEST_TO_GRAFT &&
           settings->convexify != VF_CHOICE_YES &&
           !(settings->drop_outside && settings->max_distance > 0);
}

static size_t count_kept(const vf_sites *sites) {
    size_t kept = 0;
    for (size_t i = 0; i < sites->count; i++)
        kept += vf_site_origin(sites, i) >= 0;
    return kept;
}

/* Leaves the grafted graph and its fit in the result if that holds, and keeps more old sites than
 * the fit that the result may have. */
static bool try_grafts(reuser *r) {
    vorofit_result *result = r->result;
    vf_pslg graph = result->graph;
    vf_fit fit = result->fit;
    vf_verdict verdict = result->verdict;
    int32_t *face_point = result->areas.face_point;
    vf_vec2 faults[MOST_GRAFTS];
    vf_graft_request request = {&result->settings,  &r->vicinity,       &graph, face_point,
                                &r->labelled.sites, r->first_site_face, faults, 0};
    bool ok = true;
    result->graph = (vf_pslg){0};
    result->fit = (vf_fit){0};
    result->areas.face_point = NULL;
    do {
        double start = vf_now();
        vf_begin_stage(r->run, "graph");
        vf_pslg_free(&result->graph);
        free(result->areas.face_point);
        result->areas.face_point = NULL;
        ok = vf_graft(r->run, &request, &result->graph, &result->areas.face_point);
        result->seconds.graph += vf_now() - start;
        ok = ok && vf_stage_fit(r->run, &result->settings, result) &&
             vf_stage_verify(r->run, result);
        faults[request.fault_count++] = result->verdict.where;
    } while (ok && !result->verdict.holds && request.fault_count < MOST_GRAFTS);
    bool wins =
        ok && result->verdict.holds && count_kept(&result->fit.sites) >= count_kept(&fit.sites);
    vf_pslg_free(wins ? &graph : &result->graph);
    vf_fit_free(wins ? &fit : &result->fit);
    free(wins ? face_point : result->areas.face_point);
    if (!wins) {
        result->areas.face_point = face_point;
        result->graph = graph;
        result->fit = fit;
        result->verdict = verdict;
    }
    /* Verifying the grafts has replaced the points that the earlier fit's sites name. */
    return ok && (wins || vf_extras_find_site_points(r->run, result));
}

static bool choose_fit(reuser *r) {
    vorofit_result *result = r->result;
    if (r->old->count > 0 && !(label_old_sites(r) && try_unchanged(r)))
        return false;
    if (result->verdict.holds)
        return true;
    if (!can_graft(r))
        return vf_fit_until_verified(r->run, result);
    if ((double)r->unguarded > MANY_UNGUARDED * result->graph.edge_count)
        return try_grafts(r) && (result->verdict.holds || vf_fit_until_verified(r->run, result));
    return vf_fit_until_verified(r->run, result) &&
           ((double)count_kept(&result->fit.sites) >= (1 - MANY_DROPPED) * (double)r->old->count ||
            try_grafts(r));
}

static size_t slot_of(const vf_vec2 *xy, const int64_t *slots, size_t mask, vf_vec2 place) {
    size_t slot = vf_hash_coordinates((const double[]){place.x, place.y}, 2) & mask;
    while (slots[slot] && (xy[slots[slot] - 1].x != place.x || xy[slots[slot] - 1].y != place.y))
        slot = (slot + 1) & mask;
    return slot;
}

/* By their coordinates, since an old site may have come back as a kept point or as fill. */
static bool count_reused(const reuser *r) {
    const vf_sites *sites = &r->result->fit.sites;
    vf_reuse *reuse = &r->result->reuse;
    size_t size = 16;
    while (size < 2 * r->old->count)
        size *= 2;
    int64_t *slots = VF_NEW(r->run, int64_t, size); /* each an old site's index plus one */
    reuse->old_site = slots ? VF_NEW(r->run, int64_t, sites->count) : NULL;
    reuse->given = (int64_t)r->old->count;
    for (size_t i = r->old->count; reuse->old_site && i > 0; i--)
        slots[slot_of(r->old->xy, slots, size - 1, r->old->xy[i - 1])] = (int64_t)i;
    for (size_t i = 0; reuse->old_site && i < sites->count; i++) {
        reuse->old_site[i] = slots[slot_of(r->old->xy, slots, size - 1, sites->xy[i])] - 1;
        reuse->kept += reuse->old_site[i] >= 0;
    }
    free(slots);
    return reuse->old_site != NULL;
}

bool vf_fit_reusing(vf_run *run, const vf_old_sites *old, vorofit_result *result) {
    reuser r = {run, old, result, .given_xy = NULL};
    bool ok = check_request(&r) && vf_stage_graph(run, NULL, result) && offer_old_sites(&r) &&
              choose_fit(&r) && count_reused(&r);
    result->given.xy = NULL;
    free(r.given_xy);
    vf_vicinity_free(&r.vicinity);
    vf_fit_free(&r.labelled);
    return ok;
}
