/* The crossing of one leg, and what a plan can see from where it has got to. Both growing plans and
 * ranking them need these, in the search's innermost loop, so they are inline. */
#ifndef VF_SOLVER_SEARCH_BEAM_PLAN_H
#define VF_SOLVER_SEARCH_BEAM_PLAN_H

#include "core/solver/search/beam/beam.h"

#define plan_settle SPACE(plan_settle)

typedef struct crossing {
    beam *beam;
    const leg *leg;
    int index;
    const state *states;
    int base_cost; /* of level 0 */
    double widest2;
} crossing;

/* Takes the plan as far as existing pairs carry it, then files it. `saving` is below 0 if unknown.
 */
void plan_settle(crossing *c, plan *p, double saving);

static inline const planned_piece *last_piece(const plan *p) {
    return p->count ? &p->piece[p->count - 1] : NULL;
}

static inline double reached(const crossing *c, const plan *p) {
    return p->count ? last_piece(p)->end : c->leg->from;
}

static inline void copy_plan(plan *to, const plan *from) {
    to->score = from->score;
    to->saving = from->saving;
    to->parent = from->parent;
    to->cost = from->cost;
    to->anchored = from->anchored;
    to->count = from->count;
    /* Few plans have more than two pieces, and a copy of fixed size needs no call. */
    memcpy(to->piece, from->piece, 2 * sizeof *to->piece);
    if (from->count > 2)
        memcpy(to->piece + 2, from->piece + 2, (size_t)(from->count - 2) * sizeof *to->piece);
}

/* What a plan that arrives has to beat. */
static inline double score_to_beat(const crossing *c) {
    const plan *arrived = c->beam->plan[c->index + 1];
    int count = c->beam->plan_count[c->index + 1];
    if (count == 0)
        return HUGE_VAL;
    double bar = arrived[0].score + c->beam->style.window;
    return count == c->beam->style.width ? vf_min(bar, arrived[count - 1].score) : bar;
}

static inline double least_range2(const state *st, double s) {
    double nearest = HUGE_VAL;
    for (int i = 0; i < st->nearby_count; i++)
        nearest = vf_min(nearest, range2(st->nearby[i].at, s));
    return nearest;
}

static inline double nearest_range2(const crossing *c, const plan *p, double s) {
    double nearest = least_range2(&c->states[p->parent], s);
    return p->count ? vf_min(nearest, range2(last_piece(p)->at, s)) : nearest;
}

/* Of the sites that are nearest at s, the one that stays nearest beyond it. */
static inline const leg_site *owner_beyond(const crossing *c, const plan *p, double s) {
    const state *from = &c->states[p->parent];
    double nearest = nearest_range2(c, p, s), ahead = p->count ? last_piece(p)->at.t : -HUGE_VAL;
    const leg_site *owner = NULL;
    for (const leg_site *l = from->nearby; l < from->nearby + from->nearby_count; l++)
        if (l->at.t > ahead &&
            range2(l->at, s) - 0.9 * allowance(&c->leg->limits, l->at, s) <= nearest) {
            owner = l;
            ahead = l->at.t;
        }
    return owner;
}

/* Whether a piece is long enough to test a pair. On a very short one, any two sites on the circle
 * there would pass for twins. */
static inline bool long_enough(const leg *g, offset pair, double from, double to) {
    double length = to - from;
    return length == g->frame.length ||
           (length > 8 * g->limits.stray && square(length) > 1e-8 * range2(pair, from));
}

/* How far a pair that is nearest at s stays so, within the reach and what rounding allows. */
static inline double guards_until(const crossing *c, const plan *p, offset pair, double s) {
    const leg *g = c->leg;
    const state *from = &c->states[p->parent];
    double widest2 = vf_min(c->widest2, square(g->limits.leverage * pair.h));
    if (!(range2(pair, s) <= widest2))
        return s;
    double end = g->to, at_end = range2(pair, end),
           floor = at_end - allowance(&g->limits, pair, end);
    if (at_end > widest2)
        end = pair.t + sqrt(widest2 - pair.q);
    for (const leg_site *l = from->nearby; l < from->nearby + from->nearby_count; l++)
        if (range2(l->at, g->to) < floor)
            end = l->at.t > pair.t ? vf_min(end, handover(pair, l->at)) : s;
    return long_enough(g, pair, s, end) ? end : s;
}

static inline bool has_next_leg(const crossing *c) {
    return c->leg->next >= 0;
}

/* A side branch leaves the saving of the main walk as it was. */
static inline double saving_of(const crossing *c, const plan *p, const point site[2]) {
    return has_next_leg(c) ? expected_saving(&c->beam->patch, c->index, site)
           : c->index + 1 < c->beam->patch.leg_count ? c->beam->plan[c->index][p->parent].saving
                                                     : 0;
}

/* What the sites that stand on later legs' anchors should save there. */
static inline double credit(const crossing *c, uint32_t anchored) {
    double sum = 0;
    for (anchored = anchored >> c->index >> 1; anchored; anchored &= anchored - 1)
        sum += WORTH_OF_ANCHOR;
    return sum;
}

static inline void push_piece(plan *p, offset at, point own, point other, double end, int fresh) {
    int side = at.h < 0;
    planned_piece *s = &p->piece[p->count++];
    s->at = (offset){at.t, fabs(at.h), at.q};
    s->site[side] = own;
    s->site[!side] = other;
    s->end = end;
    s->fresh = fresh;
}

#endif
