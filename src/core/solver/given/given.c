/* The steps of a fit round given sites, in their order. */
#include "core/solver/given/given.h"

#include "core/solver/finish/finish.h"
#include "core/solver/given/part.h"
#include "core/solver/search/compact.h"

/* One site often serves many outer borders, so few of them are guarded at first. */
#define FIRST_STRIDE 64

static bool search_drafts(refit *r) {
    const vf_settings *settings = r->graph->problem->settings;
    if (settings->method != VF_METHOD_COMPACT)
        return true;
    part p;
    bool ok = part_build(r, EDGE_DRAFTED, EDGE_DRAFTED, &p) && part_lift(r, &p);
    if (ok && p.edge.count > 0) {
        part_pin(r, &p);
        ok = compact_cover(r->run, &p.graph, settings->effort, &p.cover);
    }
    const size_t *first = p.cover.first;
    for (size_t e = 0; ok && e < p.edge.count; e++)
        ok = refit_adopt(r, p.edge.at[e], p.cover.piece + first[e], first[e + 1] - first[e],
                         EDGE_SEARCHED);
    part_free(&p);
    return ok;
}

static bool guard_all(refit *r) {
    if (!guard_wanted(r) || !search_drafts(r))
        return false;
    for (size_t stride = FIRST_STRIDE; vf_problem_prunes(r->graph->problem);
         stride = (stride + 3) / 4) {
        if (!want_invaded(r, stride))
            return false;
        if (r->wanted.count == 0)
            break;
        if (!guard_wanted(r) || !search_drafts(r))
            return false;
    }
    return true;
}

/* Finishing moves every site of the set. Only the new ones take their new places. */
static bool finish_set(refit *r, const part *p, site_set *set) {
    int32_t *index = VF_NEW(r->run, int32_t, set->site.count);
    if (!index)
        return false;
    for (size_t i = 0; i < set->site.count; i++)
        index[i] = refit_find_site(r, set->site.at[i].at);
    bool ok = break_ties(r->run, &p->graph, &p->cover, set);
    for (size_t i = 0; i < set->site.count; i++)
        if (is_given(r, index[i]))
            set->site.at[i].at = r->standing.site.at[index[i]].at;
    if (ok)
        pull_in_tips(&p->graph, &p->cover, set);
    for (size_t i = 0; i < set->site.count; i++)
        if (!is_given(r, index[i]))
            r->standing.site.at[index[i]].at = set->site.at[i].at;
    free(index);
    return ok;
}

/* This takes the new pieces away, so it comes last. */
static bool finish_new_sites(refit *r) {
    part p;
    site_set set = {0};
    bool ok = part_build(r, EDGE_DRAFTED, EDGE_SEARCHED, &p) &&
              (p.edge.count == 0 ||
               (part_lift(r, &p) && site_set_build(r->run, &p.graph, &p.cover, &set) &&
                finish_set(r, &p, &set)));
    site_set_free(&set);
    part_free(&p);
    return ok;
}

static bool finish(refit *r, const int32_t *label) {
    if (!vf_problem_prunes(r->graph->problem))
        return finish_new_sites(r);
    point *unfinished = VF_NEW(r->run, point, r->standing.site.count);
    for (size_t i = 0; unfinished && i < r->standing.site.count; i++)
        unfinished[i] = r->standing.site.at[i].at;
    bool ok = unfinished && finish_new_sites(r) && undo_invasions(r, label, unfinished);
    free(unfinished);
    return ok;
}

static bool write_circles(const refit *r, vf_fit *fit) {
    const standing *st = &r->standing;
    for (int32_t e = 0; e < (int32_t)r->graph->edge.count; e++) {
        const int32_t *ends = r->graph->edge.at[e].vertex;
        size_t pieces = st->of_edge[e].count;
        /* The disc on a vertex comes once, with its outgoing half-edge. */
        size_t first = r->graph->outgoing[ends[0]] != 2 * e,
               end = pieces + (r->graph->outgoing[ends[1]] == 2 * e + 1);
        for (size_t i = first; pieces > 0 && i < end; i++) {
            disc d = standing_disc(st, e, i);
            if (!VF_PUSH(r->run, fit->circles,
                         (vf_circle){point_to_layer(d.centre), sqrt(vf_max(d.radius2, 0))}))
                return false;
        }
    }
    return true;
}

static bool write_sites(const refit *r, const int32_t *label, vf_sites *sites) {
    const vf_pslg *pslg = r->graph->problem->graph;
    size_t count = 0;
    for (size_t i = 0; i < r->standing.site.count; i++)
        count += label[i] >= 0;
    *sites = (vf_sites){0,
                        VF_NEW(r->run, vf_vec2, count),
                        VF_NEW(r->run, int32_t, count),
                        VF_NEW(r->run, int32_t, count),
                        VF_NEW(r->run, int32_t, count),
                        r->given->fixed_count};
    if (!sites->xy || !sites->feature || !sites->cell || !sites->origin)
        return false;
    for (int32_t i = 0; i < (int32_t)r->standing.site.count; i++) {
        if (label[i] < 0)
            continue;
        const solver_edge *edge = &r->graph->edge.at[label[i] >> 1];
        size_t to = sites->count++;
        sites->xy[to] =
            is_given(r, i) ? r->given->xy[i] : point_to_layer(r->standing.site.at[i].at);
        sites->origin[to] = is_given(r, i) ? i : VF_GUARD_SITE;
        sites->cell[to] = edge->face[label[i] & 1];
        sites->feature[to] = pslg->edge_feature ? pslg->edge_feature[edge->source]
                                                : pslg->face_feature[sites->cell[to]];
    }
    return true;
}

static int rising(const void *a, const void *b) {
    return *(const int32_t *)a - *(const int32_t *)b;
}

static bool write_refused(refit *r, const int32_t *label, vf_fit *fit) {
    if (r->refused.count > 1)
        qsort(r->refused.at, r->refused.count, sizeof *r->refused.at, rising);
    for (size_t i = 0; i < r->refused.count; i++)
        if (label[r->refused.at[i]] < 0 && !VF_PUSH(r->run, fit->refused, r->refused.at[i]))
            return false;
    return true;
}

bool fit_round_given(vf_run *run, solver_graph *graph, vf_fit *fit) {
    refit r;
    int32_t *label = NULL;
    bool ok = refit_start(run, graph, &r) && match_given(&r) && refit_index_edges(&r) &&
              guard_all(&r) && (label = label_sites(&r)) != NULL &&
              (!graph->problem->settings->keep_circles || write_circles(&r, fit)) &&
              finish(&r, label) && write_sites(&r, label, &fit->sites) &&
              write_refused(&r, label, fit);
    free(label);
    refit_free(&r);
    return ok;
}

bool label_given(vf_run *run, solver_graph *graph, vf_sites *sites, size_t *unguarded) {
    refit r;
    int32_t *label = NULL;
    bool ok = refit_start(run, graph, &r) && match_given(&r) && refit_index_edges(&r) &&
              (label = label_sites(&r)) != NULL && write_sites(&r, label, sites);
    *unguarded = r.wanted.count;
    free(label);
    refit_free(&r);
    return ok;
}
