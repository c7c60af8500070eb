/* Hardening can do much harm round a speck or a hairline that the graph could close with little.
 * So after a first trial, others close those near the places that needed it, and the trial with the
 * narrowest tolerance wins. */
#include "core/graph/node/node.h"
#include "core/model/tolerance.h"
#include "core/pipeline/ladder.h"
#include "core/refine/harden.h"

/* A graph of this many edges is fitted in about a tenth of a second. */
#define FEW_EDGES 2000
/* Clean layers take about two sites for each edge. A fit with ten times that has hairlines, which
 * are better closed than guarded. */
#define THRIFTY_SITES(edges) (20 * (edges) + 2000)

/* The reaches of closings, in spacings. They start where hardening begins to do harm, and three
 * steps pass the widest, which is what keeps the trials few. */
#define FIRST_CLOSING 0.25
#define CLOSING_STEP 4   /* from one reach to the next */
#define WIDEST_CLOSING 8 /* wider ones cost more than hardening does */
/* Half the side of the box round a troubled site, which must hold the narrows that it guards. */
#define PLACE_SIZE 4

#define WIDEST_SHARE 1e-3 /* of the layer's size: a wider tolerance is too high a price */
#define FILL_MARGIN 0.999 /* of max_distance, for the cells that grow when a neighbour goes */
#define FILL_SPACINGS 100 /* in max_distance, for that margin to do */
/* Of the old sites that the best trial keeps. A narrower T is not worth many of those. */
#define LEAST_KEPT 0.99

typedef struct graph_size {
    int32_t vertices, edges;
} graph_size;

typedef struct search {
    const vf_trial *asked;  /* it has no graph */
    vf_settings settings;   /* of the trials */
    double spacing;         /* between sites: what Qhull should have */
    double asked_spacing;   /* and what the solver is asked for */
    double widest;          /* tolerance */
    vf_trial best;          /* zeroed until one is worth having */
    vf_hardening hardening; /* of that one */
    vf_places troubled;     /* in any trial so far */
    bool passed_limit;      /* likewise */
    VF_LIST(graph_size) fitted;
} search;

static double best_tolerance(const search *s) {
    return s->best.verdict.holds ? s->best.settings.tolerance : INFINITY;
}

static bool has_best(const search *s) {
    return isfinite(best_tolerance(s));
}

/* A graph with the counts of an earlier one differs by its leeway alone. That is worth a fit only
 * if the fit is quick, or the best so far is poor. */
static bool is_worth_fitting(vf_run *run, search *s, const vf_pslg *graph) {
    bool may_repeat = graph->edge_count <= FEW_EDGES || best_tolerance(s) > 2 * s->spacing;
    for (size_t i = 0; !may_repeat && i < s->fitted.count; i++)
        if (s->fitted.at[i].vertices == graph->vertex_count &&
            s->fitted.at[i].edges == graph->edge_count)
            return false;
    return VF_PUSH(run, s->fitted, (graph_size){graph->vertex_count, graph->edge_count});
}

/* Widens the tolerance until the verdict holds, unless that takes it past `widest`. The verifier's
 * deviation can grow with the tolerance, so the steps grow too. */
static bool measure_tolerance(vf_trial *t, double widest) {
    vf_settings *settings = &t->settings;
    double reserve = vf_storage_reserve(settings), margin = 0.02;
    while (settings->tolerance <= widest) {
        if (!vf_stage_verify(t))
            return false;
        double needed = t->verdict.deviation + reserve;
        if (t->verdict.holds && (reserve == 0 || needed <= settings->tolerance))
            return true;
        needed = (1 + margin) * vf_max(needed, settings->tolerance);
        settings->tolerance = needed <= widest ? vf_rounded_up(needed, 2) : INFINITY;
        margin *= 2;
    }
    t->verdict.holds = false;
    return true;
}

/* A graph that `is_closed` has strayed by an amount that is yet to be measured. */
static bool fit_and_harden(search *s, vf_trial *t, bool is_closed, vf_hardening *done) {
    if (!(is_closed ? vf_stage_fit(t) : vf_fit_reusing(t)))
        return false;
    double start = vf_now();
    vf_begin_stage(t->run, "fit");
    if (!vf_harden(t->run, t->attempt.spacing > 0, &t->fit.sites, done, &s->troubled))
        return false;
    t->seconds->fit += vf_now() - start;
    t->fit.is_voronoi &= done->removed == 0;
    return (!is_closed && done->removed + done->moves == 0) ||
           measure_tolerance(t, vf_min(s->widest, best_tolerance(s)));
}

static bool beats_best(const search *s, const vf_trial *t) {
    return t->verdict.holds && t->settings.tolerance < best_tolerance(s) &&
           (t->old.count == 0 ||
            (double)vf_trial_given_kept(t) >= LEAST_KEPT * (double)vf_trial_given_kept(&s->best));
}

/* It has a run of its own, so that it gives no notices and may pass the limit on sites. */
static bool run_trial(search *s, const vf_narrows *narrows) {
    vf_trial t = *s->asked;
    vf_run run;
    vf_run_init(&run, &t.run->callbacks, t.run->threads);
    run.callbacks.notice = NULL;
    t.run = &run;
    t.settings = s->settings;
    t.attempt = (vf_attempt){.spacing = s->asked_spacing, .leeway = narrows ? narrows->reach : 0};
    vf_hardening done;
    vf_begin_stage(&run, "graph");
    bool has_graph = vf_stage_graph(&t, narrows);
    if (has_graph && is_worth_fitting(&run, s, &t.graph) &&
        fit_and_harden(s, &t, narrows != NULL, &done) && beats_best(s, &t)) {
        vf_trial_free(&s->best);
        s->best = t;
        s->best.run = s->asked->run;
        s->hardening = done;
    } else {
        vf_trial_free(&t);
    }
    vorofit_error error;
    vorofit_status status = vf_run_finish(&run, &error);
    bool has_too_many_sites = has_graph && status == VOROFIT_ERROR_LIMIT;
    s->passed_limit |= has_too_many_sites;
    return status == VOROFIT_OK || has_too_many_sites ||
           vf_fail(s->asked->run, status, "%s", error.message);
}

/* A trial that passed the limit has not said where the trouble is. */
static bool try_closing(search *s, double reach) {
    if (s->passed_limit)
        return run_trial(s, &(vf_narrows){NULL, reach});
    vf_box_tree places;
    size_t count = (size_t)vf_min((double)s->troubled.count, INT32_MAX / 2);
    bool ok = vf_box_tree_of_points(s->asked->run, s->troubled.at, count, PLACE_SIZE * s->spacing,
                                    &places) &&
              run_trial(s, &(vf_narrows){&places, reach});
    vf_box_tree_free(&places);
    return ok;
}

/* A closing costs about its reach in tolerance. So the reach grows while it is below the best
 * tolerance, and then shrinks while that helps. */
static bool try_closings(search *s) {
    double asked = s->settings.tolerance, widest = vf_min(WIDEST_CLOSING * s->spacing, s->widest);
    s->fitted.count = 0;
    s->passed_limit = false;
    if (!run_trial(s, NULL))
        return false;
    double first = vf_max(vf_min(FIRST_CLOSING * s->spacing, vf_min(best_tolerance(s), widest) / 2),
                          asked / 2);
    double reach = first;
    while (best_tolerance(s) > asked && reach < vf_min(best_tolerance(s), widest)) {
        if (!try_closing(s, reach))
            return false;
        reach *= CLOSING_STEP;
    }
    reach = first;
    for (bool helps = has_best(s); helps;) {
        double before = best_tolerance(s);
        size_t graphs = s->fitted.count;
        reach = vf_min(reach, before) / 2;
        if (before == asked || reach < asked / 2)
            break;
        if (!try_closing(s, reach))
            return false;
        helps = best_tolerance(s) < before || s->fitted.count == graphs;
    }
    return true;
}

static bool fill_allows_thinning(const search *s) {
    double max_distance = s->asked->settings.max_distance;
    return max_distance == 0 || max_distance >= FILL_SPACINGS * s->spacing;
}

/* Where Qhull cannot be served, GEOS still can, by a search with no spacing. */
static bool find_best(search *s) {
    vf_box bounds = vf_shapes_box(&s->asked->source->shapes);
    s->spacing = vf_ample_spacing(bounds);
    s->widest = vf_max(WIDEST_SHARE * vf_box_size(bounds), 2 * s->settings.tolerance);
    s->settings.max_distance *= FILL_MARGIN;
    s->asked_spacing = vf_min(s->spacing, s->widest);
    int64_t max_sites = s->settings.max_sites,
            thrifty = THRIFTY_SITES(s->asked->source->edge_count);
    if (s->settings.max_distance == 0 && thrifty < max_sites)
        s->settings.max_sites = thrifty;
    if (fill_allows_thinning(s) && !try_closings(s))
        return false;
    bool was_cut_short = s->passed_limit && s->settings.max_sites < max_sites;
    s->settings.max_sites = max_sites;
    if (!has_best(s) && was_cut_short && !try_closings(s))
        return false;
    if (has_best(s) || s->passed_limit)
        return true;
    s->asked_spacing = 0;
    return try_closings(s);
}

static bool announce(const search *s, const vf_trial *t) {
    vf_run *run = t->run;
    if (t->settings.tolerance > s->settings.tolerance)
        vf_notice(run, "--robust widened the tolerance from %.3g to %.3g", s->settings.tolerance,
                  t->settings.tolerance);
    if (s->asked_spacing == 0)
        vf_notice(run,
                  "Qhull may still lose sites: at coordinates of this size it needs up to %.2g "
                  "between them, too much for this %s; centre the layer, as -t_srs auto does",
                  s->spacing, fill_allows_thinning(s) ? "layer" : "--max-distance");
    if (s->hardening.left > 0)
        vf_notice(run,
                  "in %zu places, sites are still too close together or too nearly on one circle; "
                  "other programs may get their cells wrong%s",
                  s->hardening.left, t->source->points.xy ? ", since kept points never move" : "");
    return vf_announce_unnamed(run, &t->source->shapes, t->fit.sites.feature, t->fit.sites.count);
}

bool vf_fit_robustly(vf_trial *t) {
    search s = {.asked = t, .settings = t->settings};
    bool ok = find_best(&s);
    if (ok && has_best(&s)) {
        s.best.settings.max_distance = t->settings.max_distance;
        s.best.settings.max_sites = t->settings.max_sites;
        *t = s.best;
        ok = announce(&s, t);
    } else {
        vf_trial_free(&s.best);
        t->settings.robust = false;
        ok = ok && vf_stage_graph(t, NULL) && vf_fit_reusing(t);
        if (ok)
            vf_notice(t->run,
                      "--robust found no fit that other programs are sure to get right, and "
                      "leaves this one as it is; try a larger --tolerance or --max-sites");
    }
    free(s.troubled.at);
    free(s.fitted.at);
    return ok;
}
