/* If the old sites keep the promise as they are, they are the fit. Otherwise they are offered to
 * the solver. With a wide T they may guard too little of the source's graph, and then a grafted one
 * keeps more of them. */
#include "core/model/tolerance.h"
#include "core/pipeline/ladder.h"
#include "core/refine/fill.h"
#include "core/reuse/graft.h"
#include "core/reuse/old_labels.h"
#include "core/solver/solver.h"

/* Grafting costs about as much as a fit. These only choose when to pay that: first, if this share
 * of the edges is unguarded, which is more than an edit explains; ... */
#define MANY_UNGUARDED 0.05
/* ... and else after a plain refit that dropped this share of the old sites. */
#define MANY_DROPPED 0.005
/* A graft needs a diagram with borders that end, and a smaller fit has nothing to save. */
#define FEWEST_TO_GRAFT 8
/* Each costs a verification, and so this many cost about as much as grafting. */
#define MOST_RELABELLINGS 16

typedef struct reuser {
    vf_trial *trial;
    vf_vicinity vicinity;
    vf_labeller labeller;
    vf_fit labelled;          /* the given sites, with today's labels */
    int32_t first_site_face;  /* where the first of those lies, whatever its label */
    size_t unguarded;         /* edges of the source's graph */
    vf_vec2 faults[VF_RUNGS]; /* of the grafts so far */
} reuser;

static bool is_coarse(const vf_trial *t) {
    return t->settings.metric == VF_METRIC_SPHERE ||
           t->settings.tolerance >
               VF_COARSE_FACTOR * vf_default_tolerance(t->source, VF_METRIC_PLANE);
}

/* Whether a site can stand for a polygon that it is not in. */
static bool may_relabel(const vf_trial *t) {
    return is_coarse(t) && vf_shapes_are_polygons(&t->source->shapes);
}

static bool has_overlaps(const vf_trial *t) {
    return t->repairs.count[VF_REPAIR_OVERLAP] > 0;
}

static bool label_old_sites(reuser *r) {
    vf_trial *t = r->trial;
    vf_sites *sites = &r->labelled.sites;
    double start = vf_now();
    vf_begin_stage(t->run, "verify");
    vf_problem problem = vf_trial_problem(t);
    if (!vf_locate_given(t->run, &problem, sites, &r->unguarded))
        return false;
    r->first_site_face = sites->cell[0];
    r->labeller =
        (vf_labeller){t->run, &r->vicinity, &t->graph, t->settings.drop_outside, .sites = sites};
    bool ok = !(is_coarse(t) || has_overlaps(t)) ||
              (vf_vicinity_build(t->run, t->source, &t->areas, &t->settings, &r->vicinity) &&
               (!may_relabel(t) || vf_relabel(&r->labeller, t->old.groups)));
    t->seconds->verify += vf_now() - start;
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
    vf_trial *t = r->trial;
    if ((t->settings.drop_outside && has_outside_site(&r->labelled.sites)) ||
        (int64_t)r->labelled.sites.count > t->settings.max_sites)
        return true;
    t->fit = r->labelled;
    bool ok = vf_stage_verify(t);
    for (int i = 0; ok && !t->verdict.holds && may_relabel(t) && i < MOST_RELABELLINGS &&
                    vf_relabel_at(&r->labeller, t->verdict.where);
         i++)
        ok = vf_stage_verify(t);
    ok = ok && !vf_failed(t->run) &&
         (!t->verdict.holds || !has_overlaps(t) ||
          vf_follow_overlap_rule(&r->labeller, &t->settings, &t->verdict.holds)) &&
         (!t->verdict.holds || vf_fill_is_complete(t->run, &t->settings, vf_source_shown(t->source),
                                                   &t->fit.sites, &t->verdict.holds));
    *(t->verdict.holds ? &r->labelled : &t->fit) = (vf_fit){0};
    return ok;
}

/* A graft does not know the outside sites that fill needs. */
static bool can_graft(const reuser *r) {
    const vf_settings *settings = &r->trial->settings;
    return is_coarse(r->trial) && r->labelled.sites.count >= FEWEST_TO_GRAFT &&
           settings->convexify != VF_CHOICE_YES &&
           !(settings->drop_outside && settings->max_distance > 0);
}

/* Each graft follows the source where one before it kept what was wrong. */
static bool attempt_graft(vf_trial *grafted, int rung, void *job) {
    reuser *r = job;
    const vf_trial *t = r->trial;
    double start = vf_now();
    vf_begin_stage(t->run, "graph");
    vf_pslg_free(&grafted->graph);
    free(grafted->areas.face_point);
    grafted->areas.face_point = NULL;
    vf_graft_request request = {&t->settings,        &r->vicinity,       &t->graph,
                                t->areas.face_point, &r->labelled.sites, r->first_site_face,
                                r->faults,           (size_t)rung};
    bool ok = vf_graft(t->run, &request, &grafted->graph, &grafted->areas.face_point);
    t->seconds->graph += vf_now() - start;
    bool *is_frame = ok ? vf_frame_edges(t->run, &request, &grafted->graph) : NULL;
    grafted->given.is_optional = is_frame;
    ok = is_frame && vf_stage_fit(grafted) && vf_stage_verify(grafted);
    grafted->given.is_optional = NULL;
    free(is_frame);
    r->faults[rung] = grafted->verdict.where;
    return ok;
}

/* The grafted trial takes the other's place if it holds, and keeps as many old sites. The two share
 * all but their graphs, and what hangs on those. */
static bool try_grafts(reuser *r) {
    vf_trial *t = r->trial, grafted = *t, loser = *t;
    grafted.graph = (vf_pslg){0};
    grafted.fit = (vf_fit){0};
    grafted.areas.face_point = grafted.site_point = NULL;
    bool ok = vf_climb(&grafted, (vf_climber){attempt_graft, r, VF_RUNGS, NULL});
    if (ok && grafted.verdict.holds && vf_trial_given_kept(&grafted) >= vf_trial_given_kept(t))
        *t = grafted;
    else
        loser = grafted;
    vf_pslg_free(&loser.graph);
    vf_fit_free(&loser.fit);
    free(loser.areas.face_point);
    free(loser.site_point);
    return ok;
}

static bool choose_fit(reuser *r) {
    vf_trial *t = r->trial;
    if (t->old.count > 0 && !(label_old_sites(r) && try_unchanged(r)))
        return false;
    if (t->verdict.holds)
        return true;
    if (!can_graft(r))
        return vf_fit_until_verified(t);
    if ((double)r->unguarded > MANY_UNGUARDED * t->graph.edge_count)
        return try_grafts(r) && (t->verdict.holds || vf_fit_until_verified(t));
    return vf_fit_until_verified(t) &&
           ((double)vf_trial_given_kept(t) >= (1 - MANY_DROPPED) * (double)t->old.count ||
            try_grafts(r));
}

bool vf_fit_reusing(vf_trial *trial) {
    reuser r = {.trial = trial};
    bool ok = choose_fit(&r);
    vf_labeller_free(&r.labeller);
    vf_vicinity_free(&r.vicinity);
    vf_fit_free(&r.labelled);
    return ok;
}
