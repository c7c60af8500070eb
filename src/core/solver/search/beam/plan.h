/* What a plan can see from where it has got to on a leg. */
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

/* Takes the plan as far as existing pairs carry it, then files it. `promise` is below 0 if unknown.
 */
void plan_settle(crossing *c, plan *p, double promise);

static inline const step *last_step(const plan *p) {
    return p->count ? &p->step[p->count - 1] : NULL;
}

static inline double reached(const crossing *c, const plan *p) {
    return p->count ? last_step(p)->end : c->leg->from;
}

static inline void copy_plan(plan *to, const plan *from) {
    to->score = from->score;
    to->promise = from->promise;
    to->parent = from->parent;
    to->cost = from->cost;
    to->anchored = from->anchored;
    to->count = from->count;
    for (int i = 0; i < from->count; i++)
        to->step[i] = from->step[i];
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

static inline double nearest_range2(const crossing *c, const plan *p, double s) {
    const state *from = &c->states[p->parent];
    double nearest = p->count ? range2(last_step(p)->at, s) : HUGE_VAL;
    for (int i = 0; i < from->line_count; i++)
        nearest = vf_min(nearest, range2(from->line[i].at, s));
    return nearest;
}

/* Of the sites that are nearest at s, the one that stays nearest beyond it. */
static inline const line *owner_beyond(const crossing *c, const plan *p, double s) {
    const state *from = &c->states[p->parent];
    double nearest = nearest_range2(c, p, s), ahead = p->count ? last_step(p)->at.t : -HUGE_VAL;
    const line *owner = NULL;
    for (const line *l = from->line; l < from->line + from->line_count; l++)
        if (l->at.t > ahead &&
            range2(l->at, s) - 0.9 * allowance(&c->leg->limits, l->at, s) <= nearest) {
            owner = l;
            ahead = l->at.t;
        }
    return owner;
}

/* On a speck of an edge, any two sites on the circle there would pass for twins. */
static inline bool long_enough(const leg *g, offset pair, double from, double to) {
    double length = to - from;
    return length == g->frame.length ||
           (length > 8 * g->limits.give && square(length) > 1e-8 * range2(pair, from));
}

/* How far a pair that is nearest at s stays so, within the reach and what rounding allows. */
static inline double guards_until(const crossing *c, const plan *p, offset pair, double s) {
    const leg *g = c->leg;
    const state *from = &c->states[p->parent];
    double widest2 = vf_min(c->widest2, square(g->limits.lever * pair.h));
    if (!(range2(pair, s) <= widest2))
        return s;
    double end = g->to, at_end = range2(pair, end),
           floor = at_end - allowance(&g->limits, pair, end);
    if (at_end > widest2)
        end = pair.t + sqrt(widest2 - pair.q);
    for (const line *l = from->line; l < from->line + from->line_count; l++)
        if (range2(l->at, g->to) < floor)
            end = l->at.t > pair.t ? vf_min(end, handover(pair, l->at)) : s;
    return long_enough(g, pair, s, end) ? end : s;
}

static inline bool promises_more(const crossing *c) {
    return c->leg->next >= 0;
}

/* A side branch leaves the promise of the main walk as it was. */
static inline double promise_of(const crossing *c, const plan *p, const point site[2]) {
    return promises_more(c)                          ? foresee(&c->beam->patch, c->index, site)
           : c->index + 1 < c->beam->patch.leg_count ? c->beam->plan[c->index][p->parent].promise
                                                     : 0;
}

/* What the sites that stand on later legs' anchors should save there. */
static inline double credit(const crossing *c, uint32_t anchored) {
    double sum = 0;
    for (anchored = anchored >> c->index >> 1; anchored; anchored &= anchored - 1)
        sum += WORTH_OF_ANCHOR;
    return sum;
}

static inline void push_step(plan *p, offset at, point own, point other, double end, int fresh) {
    int side = at.h < 0;
    step *s = &p->step[p->count++];
    s->at = (offset){at.t, fabs(at.h), at.q};
    s->site[side] = own;
    s->site[!side] = other;
    s->end = end;
    s->fresh = fresh;
}

#endif
