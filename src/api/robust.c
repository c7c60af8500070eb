/* A trial fits the layer, hardens the sites, and has the verifier find the tolerance that holds.
 * Hardening can do much harm round a speck or a hairline that the graph could close with little,
 * so later trials close ever wider ones. The trial with the narrowest tolerance wins. */
#include "api/robust.h"

#include "api/stages.h"
#include "voronoi/harden.h"

#define CLOSING_STEP 4
#define WIDEST_CLOSING 8  /* times the spacing */
#define WIDEST_SHARE 1e-3 /* of the layer's size: a wider tolerance is too high a price */
#define FILL_MARGIN 0.999 /* of max_distance, for the cells that grow when a neighbour goes */
#define FILL_SPACINGS 100 /* in max_distance, for that margin to do */

/* It borrows the source. Its tolerance is infinite if it has none worth having. */
typedef struct trial {
    vorofit_result result;
    vf_hardening hardening;
} trial;

typedef struct search {
    vf_run *run;
    vorofit_result *result;
    vf_settings settings;
    double spacing; /* what Qhull should have; the settings have what the solver is asked for */
    double widest;  /* tolerance */
    trial best;
    int32_t last_vertices, last_edges;
} search;

static void discard(trial *t) {
    free(t->result.repairs.places.at);
    vf_pslg_free(&t->result.graph);
    vf_fit_free(&t->result.fit);
    *t = (trial){.result.settings.tolerance = INFINITY};
}

static double tolerance_of(const trial *t) {
    return t->result.settings.tolerance;
}

/* To two digits, so that a user can type it again. */
static double rounded_up(double value) {
    int exponent = (int)floor(log10(value)) - 1;
    double power = pow(10, abs(exponent));
    return exponent < 0 ? ceil(value * power) / power : ceil(value / power) * power;
}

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
        settings->tolerance = needed <= widest ? rounded_up(needed) : INFINITY;
        margin *= 2;
    }
    settings->tolerance = INFINITY;
    return true;
}

static bool is_new_graph(search *s, const vf_pslg *graph) {
    bool is_new = graph->vertex_count != s->last_vertices || graph->edge_count != s->last_edges;
    s->last_vertices = graph->vertex_count;
    s->last_edges = graph->edge_count;
    return is_new;
}

static bool fit_and_harden(const search *s, trial *t) {
    vorofit_result *r = &t->result;
    bool is_closed = r->settings.closing > 0;
    if (!(is_closed ? vf_stage_fit(s->run, &r->settings, r) : vf_fit_until_verified(s->run, r)))
        return false;
    double start = vf_now();
    vf_begin_stage(s->run, "fit");
    if (!vf_harden(s->run, r->settings.spacing > 0, &r->fit.sites, &t->hardening))
        return false;
    r->seconds.fit += vf_now() - start;
    r->fit.is_voronoi &= t->hardening.removed == 0;
    return (!is_closed && t->hardening.removed + t->hardening.moves == 0) ||
           measure_tolerance(s->run, vf_min(s->widest, tolerance_of(&s->best)), r);
}

static bool try_closing(search *s, double closing) {
    trial t = {.result = {.settings = s->settings,
                          .source = s->result->source,
                          .seconds = s->result->seconds}};
    t.result.settings.closing = closing;
    vf_begin_stage(s->run, "graph");
    bool ok = vf_stage_graph(s->run, &t.result);
    bool is_new = is_new_graph(s, &t.result.graph) || closing == 0;
    ok = ok && (!is_new || fit_and_harden(s, &t));
    s->result->seconds = t.result.seconds;
    if (ok && is_new && tolerance_of(&t) < tolerance_of(&s->best)) {
        discard(&s->best);
        s->best = t;
    } else {
        discard(&t);
    }
    return ok;
}

static bool try_closings(search *s) {
    double asked = s->settings.tolerance, closing = asked / 2;
    double widest = vf_min(WIDEST_CLOSING * s->spacing, s->widest);
    if (!try_closing(s, 0))
        return false;
    while (tolerance_of(&s->best) > asked && closing < vf_min(tolerance_of(&s->best), widest)) {
        if (!try_closing(s, closing))
            return false;
        closing *= CLOSING_STEP;
    }
    return true;
}

static bool adopt(vf_run *run, trial *t, vorofit_result *result) {
    const vf_repairs *repairs = &t->result.repairs;
    for (size_t i = 0; i < repairs->places.count; i++)
        if (!VF_PUSH(run, result->repairs.places, repairs->places.at[i]))
            return false;
    for (int kind = 0; kind < VF_REPAIR_KINDS; kind++)
        result->repairs.count[kind] += repairs->count[kind];
    result->settings.tolerance = tolerance_of(t);
    result->graph = t->result.graph;
    result->fit = t->result.fit;
    result->verdict = t->result.verdict;
    t->result.graph = (vf_pslg){0};
    t->result.fit = (vf_fit){0};
    return true;
}

static vf_bounds bounds_of(const vorofit_shapes *shapes) {
    return vf_bounds_of((const vf_vec2 *)shapes->xy,
                        shapes->ring_offsets[vf_first_ring(shapes, shapes->feature_count)]);
}

static bool fill_allows_thinning(const search *s) {
    double max_distance = s->result->settings.max_distance;
    return max_distance == 0 || max_distance >= FILL_SPACINGS * s->spacing;
}

/* Where Qhull cannot be served, GEOS still can, by a search with no spacing. */
static bool find_best(search *s) {
    vf_bounds bounds = bounds_of(&s->result->source.shapes);
    s->spacing = vf_ample_spacing(bounds);
    s->widest = vf_max(WIDEST_SHARE * vf_bounds_size(bounds), 2 * s->settings.tolerance);
    s->settings.max_distance *= FILL_MARGIN;
    s->settings.spacing = vf_min(s->spacing, s->widest);
    if (fill_allows_thinning(s) && !try_closings(s))
        return false;
    if (isfinite(tolerance_of(&s->best)))
        return true;
    s->settings.spacing = 0;
    return try_closings(s);
}

static bool announce(vf_run *run, const search *s) {
    const vorofit_result *result = s->result;
    if (result->settings.tolerance > s->settings.tolerance)
        vf_notice(run, "--robust widened the tolerance from %.3g to %.3g", s->settings.tolerance,
                  result->settings.tolerance);
    if (s->settings.spacing == 0)
        vf_notice(run,
                  "Qhull may still lose sites: at coordinates of this size it needs up to %.2g "
                  "between them, too much for this %s; centre the layer, as -t_srs auto does",
                  s->spacing, fill_allows_thinning(s) ? "layer" : "--max-distance");
    if (s->best.hardening.left > 0)
        vf_notice(run,
                  "in %zu places, sites are still too close together or too nearly on one circle; "
                  "other programs may get their cells wrong",
                  s->best.hardening.left);
    return vf_announce_unnamed(run, &result->source.shapes, result->fit.sites.feature,
                               result->fit.sites.count);
}

bool vf_fit_robustly(vf_run *run, vorofit_result *result) {
    search s = {.run = run, .result = result, .settings = result->settings};
    discard(&s.best);
    vorofit_notice_fn notice = run->callbacks.notice;
    run->callbacks.notice = NULL;
    bool ok = find_best(&s);
    run->callbacks.notice = notice;
    if (ok && isfinite(tolerance_of(&s.best))) {
        ok = adopt(run, &s.best, result) && announce(run, &s);
    } else if (ok) {
        vf_notice(run,
                  "--robust found no tolerance under %.3g that serves other programs, and "
                  "leaves the fit as it is; try a larger --tolerance",
                  s.widest);
        ok = vf_fit_plainly(run, result);
    }
    discard(&s.best);
    return ok;
}
