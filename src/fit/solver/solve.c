/* The solver's stages, in order. */
#include "fit/solver/solve.h"

#include "fit/solver/compact.h"
#include "fit/solver/roster.h"
#include "fit/solver/sentinel.h"

static bool write_sites(vf_run *run, const vf_pslg *graph, const net *n, const roster *r,
                        vf_sites *sites) {
    sites->xy = VF_NEW(run, vf_vec2, r->site.count);
    sites->feature = VF_NEW(run, int32_t, r->site.count);
    sites->cell = VF_NEW(run, int32_t, r->site.count);
    if (!sites->xy || !sites->feature || !sites->cell)
        return false;
    for (size_t i = 0; i < r->site.count; i++) {
        int32_t half_edge = r->site.at[i].half_edge;
        const net_edge *edge = &n->edge.at[half_edge >> 1];
        sites->xy[i] = point_to_layer(r->site.at[i].at);
        sites->cell[i] = edge->face[half_edge & 1];
        sites->feature[i] = graph->edge_feature ? graph->edge_feature[edge->source]
                                                : graph->face_feature[sites->cell[i]];
    }
    sites->count = r->site.count;
    return true;
}

static bool write_circles(vf_run *run, const net *n, const cover *c, vf_fit *fit) {
    for (size_t e = 0; e < n->edge.count; e++) {
        frame f = net_frame(n, 2 * (int32_t)e);
        for (size_t p = c->first[e]; p <= c->first[e + 1]; p++) {
            bool at_start = p == c->first[e];
            int32_t half_edge = 2 * (int32_t)e + !at_start;
            /* One of a vertex's edges draws its circle. */
            if ((at_start || p == c->first[e + 1]) &&
                n->spoke[net_origin(n, half_edge)] != half_edge)
                continue;
            const piece *guard = &c->piece[p - !at_start];
            point centre = frame_point(&f, at_start ? 0 : guard->end);
            vf_circle circle = {point_to_layer(centre), sqrt(distance2(centre, guard->site[LEFT]))};
            if (!VF_PUSH(run, fit->circles, circle))
                return false;
        }
    }
    return true;
}

/* A pair that strayed by more than the gap to the next edge could end up in another face. The
 * sentinels have measured those gaps. */
static void confine_slack(net *n, const cover *c) {
    for (size_t e = 0; e < n->edge.count; e++)
        for (size_t p = c->first[e]; p < c->first[e + 1]; p++) {
            double apart2 = distance2(c->piece[p].site[LEFT], c->piece[p].site[RIGHT]);
            if (apart2 < square(2 * n->edge.at[e].slack))
                n->edge.at[e].slack = 0.5 * sqrt(apart2);
        }
}

static bool find_cover(vf_run *run, net *n, const vf_settings *settings, cover *c) {
    if (!sentinel_cover(run, n, settings->max_sites, c))
        return false;
    if (settings->method != VF_METHOD_COMPACT)
        return true;
    confine_slack(n, c);
    return compact_cover(run, n, settings->effort, c);
}

bool SPACE(solve)(vf_run *run, const vf_pslg *graph, const vf_settings *settings, vf_fit *fit) {
    net n = {0};
    cover c = {0};
    roster r = {0};
    bool ok = net_build(run, graph, settings, &n) && find_cover(run, &n, settings, &c) &&
              roster_build(run, &n, &c, &r) && write_sites(run, graph, &n, &r, &fit->sites) &&
              (!settings->keep_circles || write_circles(run, &n, &c, fit));
    roster_free(&r);
    cover_free(&c);
    net_free(&n);
    return ok;
}
