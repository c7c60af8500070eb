/* Ranks plans: those that have crossed the leg, and those under way. */
#include "core/solver/search/beam/plan.h"

#define SCORE_NOISE 0.1 /* so that a second search of a patch goes another way */
#define ALIKE 0.06      /* the squared distance between two pairs, over their squared range */

/* Inserts into a list that is sorted by score and drops what falls off its end. */
static void insert_plan(plan *list, int *count, int room, const plan *p) {
    if (*count == room && p->score >= list[room - 1].score)
        return;
    int i = *count < room ? (*count)++ : room - 1;
    for (; i > 0 && list[i - 1].score > p->score; i--)
        copy_plan(&list[i], &list[i - 1]);
    copy_plan(&list[i], p);
}

static void arrive(crossing *c, plan *p) {
    beam *s = c->beam;
    plan *arrived = s->plan[c->index + 1];
    int *count = &s->plan_count[c->index + 1];
    p->score =
        p->cost - p->saving - credit(c, p->anchored) + SCORE_NOISE * vf_random_unit(&s->random);
    if (p->score >= score_to_beat(c))
        return;
    /* Plans that end alike have much the same future: keep the better. */
    for (int i = 0; c->leg->next == c->index + 1 && !c->leg->pinned[1] && i < *count; i++) {
        offset a = arrived[i].piece[arrived[i].count - 1].at, z = p->piece[p->count - 1].at;
        if (square(a.t - z.t) + square(fabs(a.h) - fabs(z.h)) > ALIKE * range2(z, c->leg->to))
            continue;
        if (arrived[i].score <= p->score)
            return;
        for (--*count; i < *count; i++)
            copy_plan(&arrived[i], &arrived[i + 1]);
    }
    insert_plan(arrived, count, s->style.width, p);
    while (arrived[*count - 1].score > arrived[0].score + s->style.window)
        --*count;
}

static const leg_site *twin_of(const crossing *c, const plan *p, const leg_site *owner, double from,
                               double to) {
    const state *st = &c->states[p->parent];
    const limits *lim = &c->leg->limits;
    for (const leg_site *l = st->nearby; l < st->nearby + st->nearby_count; l++)
        if (l->at.h * owner->at.h < 0 &&
            fabs(range2(l->at, from) - range2(owner->at, from)) <=
                allowance(lim, owner->at, from) &&
            fabs(range2(l->at, to) - range2(owner->at, to)) <= allowance(lim, owner->at, to))
            return l;
    return NULL;
}

void plan_settle(crossing *c, plan *p, double saving) {
    const leg *g = c->leg;
    double s = reached(c, p);
    while (s < g->to && p->count < SPAN_PIECES) {
        const leg_site *owner = owner_beyond(c, p, s);
        double end = owner ? guards_until(c, p, owner->at, s) : s;
        const leg_site *twin = owner && end > s ? twin_of(c, p, owner, s, end) : NULL;
        if (!twin)
            break;
        push_piece(p, owner->at, owner->site, twin->site, end, 0);
        s = end;
        saving = -1;
    }
    if (s >= g->to && p->count > 0) {
        if (range2(last_piece(p)->at, s) <= g->end_cap2 &&
            lets_legs_pass(&c->beam->patch, g, last_piece(p)->site)) {
            p->saving = saving >= 0 ? saving : saving_of(c, p, last_piece(p)->site);
            arrive(c, p);
            if (g->pinned[1] || !has_next_leg(c))
                return;
        }
    }
    int level = p->cost - c->base_cost;
    if (level < LEG_LEVELS && p->count < SPAN_PIECES) {
        p->score = 0.3 * (g->to - s) / (g->to - g->from) - credit(c, p->anchored) +
                   0.5 * vf_random_unit(&c->beam->random);
        insert_plan(c->beam->level[level], &c->beam->level_count[level], c->beam->style.width + 2,
                    p);
    }
}
