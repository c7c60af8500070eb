/* Guards the wanted edges, in rounds. Each gives them sentinels, opens the pieces whose sites lie
 * in standing discs, and lets the search close those. Where it cannot, the edges whose discs were
 * in the way are wanted in the next round. At worst that leaves no disc standing, and sentinels
 * alone always succeed. */
#include "core/solver/cover/lattice.h"
#include "core/solver/given/refit.h"
#include "core/solver/search/compact.h"
#include "core/solver/sentinel/sentinel.h"

/* After these, all that a round had is wanted again if any of it fails, so that the rounds end.
 * Among dense fixed sites that spreads over the whole layer, so it is a last resort. */
#define THRIFTY_ROUNDS 60
/* A round with more conflicts than this closes them hastily, if the given sites are all fixed:
 * an edge that is wanted again then loses none. */
#define MANY_CONFLICTS 2000
/* If more than one conflict in so many is of a squared pair, the round is in a channel. */
#define CONFLICTS_PER_SQUARED 10

/* Fixed sites guard the cuts between them, but a border's guards may have to stand in the discs of
 * those cuts. Each cut that gives way crowds the next, so they are taken as few at a time as may
 * do. */
static bool is_matched_cut(const refit *r, int32_t edge) {
    return r->state[edge] == EDGE_MATCHED && edge_is_cut(r->graph, edge);
}

typedef struct crossing {
    refit *refit;
    frame border;
} crossing;

static bool want_if_crossed(void *context, disc d, int32_t edge) {
    const crossing *c = context;
    return !is_matched_cut(c->refit, edge) || frame_distance2(&c->border, d.centre) >= d.radius2 ||
           refit_want(c->refit, edge);
}

/* A border that runs through the disc of a cut can hardly be guarded from outside that disc, and
 * the search would be slow to find that out. An outer border can, by the points' images. */
static bool want_crossed_cuts(refit *r) {
    for (size_t i = 0, count = r->wanted.count; i < count; i++) {
        int32_t edge = r->wanted.at[i];
        const int32_t *face = r->graph->edge.at[edge].face;
        if (edge_is_cut(r->graph, edge) || is_outside(r, face[LEFT]) || is_outside(r, face[RIGHT]))
            continue;
        crossing c = {r, half_edge_frame(r->graph, 2 * edge)};
        box along = frame_box(&c.border, 0, c.border.length, 0);
        if (!vf_poll_at(r->run, i) ||
            !standing_visit_discs(&r->standing, &along, want_if_crossed, &c))
            return false;
    }
    return true;
}

static bool list_matched_cuts_at(const refit *r, int32_t edge, index_list *cuts) {
    for (int32_t first = 2 * edge; first < 2 * edge + 2; first++)
        for (int32_t h = half_edge_turn(r->graph, first); h != first;
             h = half_edge_turn(r->graph, h))
            if (is_matched_cut(r, h >> 1) && !VF_PUSH(r->run, *cuts, h >> 1))
                return false;
    return true;
}

static bool is_in_the_way(const refit *r, const piece *p) {
    return standing_discs_hold(&r->standing, p->site[LEFT], p->site[RIGHT]);
}

static bool want_if_in_the_way(void *context, disc d, int32_t edge) {
    (void)d;
    return refit_want(context, edge);
}

static bool want_blockers(refit *r, point site) {
    box at = box_around(site, 0);
    return standing_visit_discs(&r->standing, &at, want_if_in_the_way, r);
}

/* A sentinel piece that had to be opened. */
typedef struct conflict {
    int32_t edge; /* of the subgraph */
    double from, to;
    point site[2];
    bool is_squared;
} conflict;

typedef VF_LIST(conflict) conflict_list;

static bool open_conflicts(refit *r, subgraph *p, conflict_list *conflicts) {
    const cover *c = &p->cover;
    for (int32_t e = 0; e < (int32_t)p->edge.count; e++) {
        frame f = half_edge_frame(&p->graph, 2 * e);
        double from = 0;
        for (piece *own = c->piece + c->first[e]; own < c->piece + c->first[e + 1]; own++) {
            if (is_in_the_way(r, own)) {
                conflict found = {e,
                                  from,
                                  own->end,
                                  {own->site[LEFT], own->site[RIGHT]},
                                  piece_is_squared(&p->graph, e, own)};
                if (!VF_PUSH(r->run, *conflicts, found))
                    return false;
                *own = open_piece(&f, from, own->end);
            }
            from = own->end;
        }
        if (!vf_poll_at(r->run, (size_t)e))
            return false;
    }
    return true;
}

static bool is_open_between(const cover *c, int32_t edge, double from, double to) {
    double start = 0;
    for (size_t i = c->first[edge]; i < c->first[edge + 1] && start <= to; i++) {
        if (piece_is_open(&c->piece[i]) && c->piece[i].end >= from)
            return true;
        start = c->piece[i].end;
    }
    return false;
}

/* Lets the edges that are closed stand. */
static bool adopt_closed(refit *r, const subgraph *p) {
    const cover *c = &p->cover;
    r->wanted.count = 0;
    for (int32_t e = 0; e < (int32_t)p->edge.count; e++) {
        r->graph->edge.at[p->edge.at[e]].clearance = p->graph.edge.at[e].clearance;
        if (!(is_open_between(c, e, 0, HUGE_VAL) ? VF_PUSH(r->run, r->wanted, p->edge.at[e])
                                                 : refit_adopt(r, p, e, EDGE_DRAFTED)))
            return false;
    }
    return true;
}

/* Two edges can take turns at standing in each other's way. So the more often an edge has failed,
 * the more rings of its neighbours start afresh with it. */
static bool want_neighbours(refit *r, int32_t edge, int rings) {
    if (rings <= 0)
        return true;
    for (int32_t first = 2 * edge; first < 2 * edge + 2; first++)
        for (int32_t h = half_edge_turn(r->graph, first); h != first;
             h = half_edge_turn(r->graph, h))
            if (r->standing.of_edge[h >> 1].count > 0 &&
                !(refit_want(r, h >> 1) && want_neighbours(r, h >> 1, rings - 1)))
                return false;
    return true;
}

/* Wants what stood in the way of one edge of the subgraph, whose conflicts are `first` to `end`. */
static bool make_way(refit *r, const subgraph *p, const conflict *first, const conflict *end,
                     bool thrifty) {
    int32_t edge = p->edge.at[first->edge];
    if (thrifty && !want_neighbours(r, edge, r->failures[edge]++))
        return false;
    for (const conflict *k = first; k < end; k++)
        if ((!thrifty || is_open_between(&p->cover, k->edge, k->from, k->to)) &&
            !(want_blockers(r, k->site[LEFT]) && want_blockers(r, k->site[RIGHT])))
            return false;
    return true;
}

/* An edge that failed at a vertex of matched cuts asks for no more than those. */
static bool want_more(refit *r, const subgraph *p, const conflict_list *conflicts, bool thrifty) {
    const conflict *last = conflicts->at + conflicts->count;
    index_list cuts = {0};
    bool ok = true;
    for (const conflict *k = conflicts->at, *end = k; ok && k < last; k = end) {
        while (end < last && end->edge == k->edge)
            end++;
        if (thrifty && !is_open_between(&p->cover, k->edge, 0, HUGE_VAL))
            continue;
        size_t listed = cuts.count;
        ok = (!thrifty || list_matched_cuts_at(r, p->edge.at[k->edge], &cuts)) &&
             (cuts.count > listed || make_way(r, p, k, end, thrifty));
    }
    for (size_t i = 0; ok && i < cuts.count; i++)
        ok = refit_want(r, cuts.at[i]);
    for (size_t e = 0; ok && !thrifty && e < p->edge.count; e++)
        ok = refit_want(r, p->edge.at[e]);
    free(cuts.at);
    return ok;
}

static bool are_all_fixed(const refit *r) {
    return r->given->fixed_count == r->given->count;
}

/* The search has no squared pairs, and would toil in vain along a hair-thin channel. The channel's
 * other banks have to be wanted first. */
static bool is_worth_closing(const conflict_list *conflicts) {
    size_t squared = 0;
    for (size_t i = 0; i < conflicts->count; i++)
        squared += conflicts->at[i].is_squared;
    return conflicts->count > 0 && squared * CONFLICTS_PER_SQUARED < conflicts->count;
}

static bool guard_subgraph(refit *r, subgraph *p, conflict_list *conflicts) {
    for (size_t e = 0; e < p->edge.count; e++)
        p->graph.edge.at[e].clearance = HUGE_VAL;
    if (!first_cover(r->run, &p->graph, &p->cover))
        return false;
    subgraph_pin(r, p);
    if (!open_conflicts(r, p, conflicts))
        return false;
    bool hasty = conflicts->count > MANY_CONFLICTS && are_all_fixed(r);
    return (!is_worth_closing(conflicts) ||
            close_cover_briefly(r->run, &p->graph, hasty, &p->cover)) &&
           adopt_closed(r, p);
}

/* The nearest site and its image, if it is in the edge's face, and rounding and the standing sites
 * let them guard all the edge. */
static bool mirror_owner(const solver_graph *graph, int32_t edge, piece *made) {
    const standing *st = graph->standing;
    frame f = half_edge_frame(graph, 2 * edge);
    limits l = edge_limits(graph, edge);
    double radius2 = HUGE_VAL;
    int32_t owner = standing_nearest(st, frame_point(&f, f.length / 2), &radius2);
    if (owner == NO_SITE)
        return false;
    point pair[2], site = st->site.at[owner].at;
    offset at = frame_offset(&f, site);
    if (face_left_of(st->whole, edge_tree_locate(st->whole, &st->edges, site)) !=
        graph->edge.at[edge].face[at.h < 0])
        return false;
    pair[at.h < 0] = site;
    pair[at.h >= 0] = frame_mirror(&f, site, at.h);
    at.h = fabs(at.h);
    *made = piece_make(&f, &l, at, pair, 0, f.length);
    double widest = vf_min(graph->max_radius, l.leverage * at.h);
    for (int end = 0; end < 2; end++) {
        radius2 = made->radius2[end];
        if (radius2 > widest * widest ||
            standing_nearest(st, frame_point(&f, end * f.length), &radius2) != NO_SITE)
            return false;
    }
    return true;
}

/* Along a convex outline, kept points and their images are the whole fit. The search cannot find
 * that where the points are far from short edges, as those in a row are. Where it is not so, the
 * edges stay wanted. */
static bool try_images(refit *r) {
    subgraph p = {0};
    cover *c = &p.cover;
    size_t edges = r->wanted.count;
    bool ok = subgraph_build(r, EDGE_WANTED, &p) &&
              (c->piece = VF_NEW(r->run, piece, edges)) != NULL &&
              (c->first = VF_NEW(r->run, size_t, edges + 1)) != NULL;
    for (int32_t e = 0; ok && (size_t)e < edges; e++) {
        const int32_t *face = p.graph.edge.at[e].face;
        frame f = half_edge_frame(&p.graph, 2 * e);
        c->first[e + 1] = (size_t)e + 1;
        if (is_outside(r, face[LEFT]) == is_outside(r, face[RIGHT]) ||
            !mirror_owner(&p.graph, e, &c->piece[e]))
            c->piece[e] = open_piece(&f, 0, f.length);
        ok = vf_poll_at(r->run, (size_t)e);
    }
    ok = ok && adopt_closed(r, &p);
    for (size_t e = 0; ok && e < edges; e++)
        ok = vf_poll_at(r->run, e) &&
             (piece_is_open(&c->piece[e]) || !is_in_the_way(r, &c->piece[e]) ||
              refit_want(r, p.edge.at[e]));
    subgraph_free(&p);
    return ok;
}

static bool run_rounds(refit *r) {
    bool ok = !are_all_fixed(r) || (try_images(r) && want_crossed_cuts(r));
    for (int round = 0; ok && r->wanted.count > 0; round++) {
        subgraph p = {0};
        conflict_list conflicts = {0};
        ok = clear_the_way(r) && subgraph_build(r, EDGE_WANTED, &p) &&
             guard_subgraph(r, &p, &conflicts) &&
             (r->wanted.count == 0 || want_more(r, &p, &conflicts, round < THRIFTY_ROUNDS));
        free(conflicts.at);
        subgraph_free(&p);
    }
    return ok;
}

bool guard_wanted(refit *r, subgraph *draft) {
    /* Where nothing stands, nothing can conflict: the first round's sentinels are the draft. */
    if (r->given->count == 0) {
        *draft = (subgraph){.graph = *r->graph};
        return first_cover(r->run, &draft->graph, &draft->cover);
    }
    if (!run_rounds(r) || !subgraph_build(r, EDGE_DRAFTED, draft) || !subgraph_lift(r, draft))
        return false;
    subgraph_pin(r, draft);
    return true;
}
