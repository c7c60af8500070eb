/* The ways across one leg. From any point of it, a route can go on with
 *
 *   the nearest site and its twin, if it has one      no new site
 *   the nearest site and its mirror image             one
 *   a new pair on the circle there, or a proposal     two
 *
 * Routes are grown cheapest first, until none can beat those that have arrived. */
#include "core/solver/search/beam/crossing.h"

#define SCORE_NOISE 0.1 /* so that a second search of a patch goes another way */
/* Pairs that stand under a fifth of their range apart leave the next leg the same choices. */
#define ALIKE 0.04

/* ---- Ranking routes ---- */

/* What a route that arrives has to beat. */
static inline double score_to_beat(const crossing *c) {
    const route *arrived = c->beam->route[c->index + 1];
    int count = c->beam->route_count[c->index + 1];
    if (count == 0)
        return HUGE_VAL;
    double bar = arrived[0].score + c->beam->style.window;
    return count == c->beam->style.width ? vf_min(bar, arrived[count - 1].score) : bar;
}

static inline bool has_next_leg(const crossing *c) {
    return c->leg->next >= 0;
}

/* A side branch leaves the saving of the main walk as it was. */
static inline double saving_of(const crossing *c, const route *p, const point site[2]) {
    return has_next_leg(c) ? expected_saving(&c->beam->patch, c->index, site)
           : c->index + 1 < c->beam->patch.leg_count ? c->beam->route[c->index][p->parent].saving
                                                     : 0;
}

/* What the sites that stand on later legs' anchors should save there. */
static inline double credit(const crossing *c, uint32_t anchored) {
    double sum = 0;
    for (anchored = anchored >> c->index >> 1; anchored; anchored &= anchored - 1)
        sum += WORTH_OF_ANCHOR;
    return sum;
}

static inline void push_piece(route *p, offset at, point own, point other, double end, int fresh) {
    int side = at.h < 0;
    route_piece *s = &p->piece[p->count++];
    s->at = (offset){at.t, fabs(at.h), at.q};
    s->site[side] = own;
    s->site[!side] = other;
    s->end = end;
    s->fresh = fresh;
}

/* Inserts into a list that is sorted by score and drops what falls off its end. */
static void insert_route(route *list, int *count, int room, const route *p) {
    if (*count == room && p->score >= list[room - 1].score)
        return;
    int i = *count < room ? (*count)++ : room - 1;
    for (; i > 0 && list[i - 1].score > p->score; i--)
        copy_route(&list[i], &list[i - 1]);
    copy_route(&list[i], p);
}

static void arrive(crossing *c, route *p) {
    beam *s = c->beam;
    route *arrived = s->route[c->index + 1];
    int *count = &s->route_count[c->index + 1];
    p->score =
        p->cost - p->saving - credit(c, p->anchored) + SCORE_NOISE * vf_random_unit(&s->random);
    if (p->score >= score_to_beat(c))
        return;
    /* Routes that end alike have much the same future: keep the better. */
    for (int i = 0; c->leg->next == c->index + 1 && !c->leg->pinned[1] && i < *count; i++) {
        offset a = arrived[i].piece[arrived[i].count - 1].at, z = p->piece[p->count - 1].at;
        if (square(a.t - z.t) + square(fabs(a.h) - fabs(z.h)) > ALIKE * range2(z, c->leg->to))
            continue;
        if (arrived[i].score <= p->score)
            return;
        for (--*count; i < *count; i++)
            copy_route(&arrived[i], &arrived[i + 1]);
    }
    insert_route(arrived, count, s->style.width, p);
    while (arrived[*count - 1].score > arrived[0].score + s->style.window)
        --*count;
}

/* Takes the route as far as existing pairs carry it, then files it. `saving` is below 0 if unknown.
 */
static void route_settle(crossing *c, route *p, double saving) {
    const leg *g = c->leg;
    const leg_sites *sites = nearby_of(c, p);
    double s = reached(c, p);
    while (s < g->to && p->count < SPAN_PIECES) {
        p->nearest = nearest_range2(c, p, s);
        p->owner = owner_beyond(c, p, s);
        if (p->owner < 0)
            break;
        offset owner = listed_offset(sites, p->owner);
        p->owner_end = guards_until(c, p, owner, s);
        int twin = c->graph->problem->given.fixed_count ? fixed_twin(c, p, s) : -1;
        if (twin < 0 && p->owner_end > s)
            twin = twin_of(c, p, s, p->owner_end);
        if (twin < 0)
            break;
        s = p->owner_end;
        push_piece(p, owner, listed_site(sites, p->owner), listed_site(sites, twin), s, 0);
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
        p->score = 0.3 * (g->to - s) / (g->to - g->from) - credit(c, p->anchored);
        insert_route(c->beam->level[level], &c->beam->level_count[level], c->beam->style.width + 2,
                     p);
    }
}

/* ---- Growing routes ---- */

/* Kept points may stand nearer together than new ones. Then so must their images. */
static double spacing2_of_image(const crossing *c, const route *p, point owner) {
    const leg_sites *sites = nearby_of(c, p);
    double apart2 = square(c->leg->limits.spacing);
    for (int i = 0; c->mirrors_points && i < sites->count; i++)
        if (!same_point(listed_site(sites, i), owner))
            apart2 = vf_min(apart2, distance2(listed_site(sites, i), owner) / 2);
    return apart2;
}

static void try_mirror(crossing *c, const route *from) {
    double s = reached(c, from), end = from->owner_end;
    if (s >= c->leg->to || from->owner < 0 || end <= s)
        return;
    offset at = listed_offset(nearby_of(c, from), from->owner);
    point owner = listed_site(nearby_of(c, from), from->owner);
    point image = frame_mirror(&c->leg->frame, owner, at.h);
    if (!may_add(c, from, image, image, spacing2_of_image(c, from, owner)) ||
        pair_clear_share(c, at, s, end) < 1)
        return;
    route p;
    copy_route(&p, from);
    push_piece(&p, at, owner, image, end, 1 << (at.h > 0));
    p.cost++;
    route_settle(c, &p, -1);
}

/* Goes on from s, which may cut the route's last piece short, with two new sites. */
static void add_pair(crossing *c, const route *from, const proposal *pair, double s, double end) {
    double saving = pair->saving,
           cost = from->cost + 2 - credit(c, from->anchored | pair->anchored);
    if (end >= c->leg->to) {
        if (saving < 0)
            saving = saving_of(c, from, pair->site);
        if (cost - saving >= score_to_beat(c))
            return;
    } else if (cost + !c->leg->pinned[1] - 0.5 - WORTH_OF_SMALL_CIRCLE * has_next_leg(c) >=
               score_to_beat(c)) {
        return;
    }
    if (2 * fabs(pair->at.h) <= c->leg->limits.spacing ||
        !may_add(c, from, pair->site[LEFT], pair->site[RIGHT], square(c->leg->limits.spacing)))
        return;
    route p;
    copy_route(&p, from);
    if (p.count)
        p.piece[p.count - 1].end = s;
    push_piece(&p, pair->at, pair->site[LEFT], pair->site[RIGHT], end, 3);
    p.cost += 2;
    p.anchored |= pair->anchored;
    route_settle(c, &p, saving);
}

/* A new pair for the route's end. */
typedef struct trial {
    proposal pair;
    double end;   /* of what it guards, which is the route's own if it is of no use */
    double clear; /* the share of its distance that barriers leave */
} trial;

/* Each step is taken for all the pairs before the next. One pair's steps wait for each other, and
 * this lets the processor work on several pairs at once. */
static void try_pairs(crossing *c, const route *from, trial *trials, int count) {
    double s = reached(c, from);
    c->beam->patch.work += count;
    for (trial *t = trials; t < trials + count; t++)
        t->end = frame_pair(&c->leg->frame, &t->pair.at, t->pair.site) ? HUGE_VAL : s;
    for (trial *t = trials; t < trials + count; t++)
        t->end = t->end == s || undercuts_end(c, from, t->pair.at)
                     ? s
                     : guards_until(c, from, t->pair.at, s);
    for (trial *t = trials; t < trials + count; t++)
        t->clear = t->end > s ? pair_clear_share(c, t->pair.at, s, t->end) : 1;
    for (const trial *t = trials; t < trials + count; t++)
        if ((t->end > s) & (t->clear >= 1))
            add_pair(c, from, &t->pair, s, t->end);
}

static inline void begin_trial(trial *t, offset at, uint32_t anchored) {
    t->pair.at = at;
    t->pair.saving = -1;
    t->pair.anchored = anchored;
}

static void try_pair(crossing *c, const route *from, offset at, uint32_t anchored) {
    trial one;
    begin_trial(&one, at, anchored);
    try_pairs(c, from, &one, 1);
}

static double bearing_of(double cosine) {
    cosine = vf_clamp(cosine, -1, 1);
    return sqrt(0.5 - 0.5 * cosine) / (1 + sqrt(0.5 + 0.5 * cosine));
}

/* Pairs where the circle at the route's end crosses a later leg's anchor. */
static void try_anchored_pairs(crossing *c, const route *from, const offset *to_pass,
                               double radius) {
    const obstacles *near = &c->beam->obstacles;
    double s = reached(c, from);
    for (const anchor *a = near->anchor; a < near->anchor + near->anchor_count; a++) {
        point crossings[2];
        disc circle = {frame_point(&c->leg->frame, s), radius * radius};
        if (!circles_cross(circle, a->circle, crossings))
            continue;
        for (int k = 0; k < 2; k++) {
            offset at = frame_offset(&c->leg->frame, crossings[k]);
            if ((!to_pass || at.t > to_pass->t + 1e-6 * radius) &&
                suits(&c->beam->patch, a, crossings[k]))
                try_pair(c, from, at, 1U << a->leg);
        }
    }
}

static void try_new_pairs(crossing *c, const route *from) {
    const leg *g = c->leg;
    vf_random *random = &c->beam->random;
    double s = reached(c, from), nearest = from->nearest;
    bool free_circle = from->count == 0 && !g->pinned[0];
    if (!free_circle && nearest > c->widest2)
        return;
    bool is_owned = !free_circle && from->owner >= 0;
    offset owner = is_owned ? listed_offset(nearby_of(c, from), from->owner) : (offset){0};
    const offset *to_pass = is_owned ? &owner : from->count ? &last_piece(from)->at : NULL;
    double widest = to_pass ? bearing_of((to_pass->t - s) / sqrt(nearest)) : 0.7, narrowest = 0;
    int samples = c->beam->style.bearings;
    if (g->pinned[1] && !free_circle) {
        /* Only one pair on this circle reaches the end; the others hand over before it. */
        offset exact = through(s, nearest, g->to, least_range2(nearby_of(c, from), g->to));
        if (!to_pass || exact.t > to_pass->t)
            try_pair(c, from, exact, 0);
        narrowest = exact.q > 0 ? bearing_of((exact.t - s) / sqrt(nearest)) : 0;
        samples = narrowest < widest && from->cost + 2 < score_to_beat(c) ? (samples + 2) / 3 : 0;
    }
    double radius = sqrt(frame_radius2(&g->frame, s, vf_min(nearest, c->widest2)));
    if (!free_circle)
        try_anchored_pairs(c, from, to_pass, radius);
    trial trials[MOST_BEARINGS];
    double bearing[MOST_BEARINGS], r[MOST_BEARINGS];
    for (int i = 0; i < samples; i++) {
        double share = (i + 0.05 + 0.9 * vf_random_unit(random)) / samples;
        bearing[i] = narrowest + (widest - narrowest) * share;
        r[i] = free_circle ? radius * (0.03 + 0.97 * square(vf_random_unit(random))) : radius;
        begin_trial(&trials[i], at_bearing(&g->frame, s, r[i], bearing[i]), 0);
    }
    try_pairs(c, from, trials, samples);
    if (!c->beam->style.retries)
        return;
    /* A pair that is barred tries again, nearer to the leg. */
    uint64_t barred = 0;
    for (int i = 0; i < samples; i++)
        barred |= (uint64_t)(trials[i].clear < 1) << i;
    int count = 0;
    EACH_BIT(i, barred) {
        double nearer = bearing[i] * trials[i].clear * (0.3 + 0.6 * vf_random_unit(random));
        begin_trial(&trials[count++], at_bearing(&g->frame, s, r[i], nearer), 0);
    }
    try_pairs(c, from, trials, count);
}

static void try_proposal(crossing *c, const route *from, const proposal *pair) {
    const leg *g = c->leg;
    double s = g->from;
    if (from->count > 0) {
        const route_piece *last = last_piece(from);
        if (pair->at.t <= last->at.t)
            return;
        s = handover(last->at, pair->at);
        double start = from->count > 1 ? from->piece[from->count - 2].end : g->from;
        s = vf_min(s, last->end);
        if (s >= g->to || !long_enough(g, last->at, start, s))
            return;
    }
    double nearest = nearest_range2(c, from, s), allowed = allowance(&g->limits, pair->at, s);
    double range = range2(pair->at, s);
    if (range - allowed > nearest ||
        (from->count == 0 && g->pinned[0] && range + 4 * allowed < nearest))
        return;
    double end = guards_until(c, from, pair->at, s);
    if (end > s && !undercuts_end(c, from, pair->at) && pair_clear_share(c, pair->at, s, end) >= 1)
        add_pair(c, from, pair, s, end);
}

void beam_cross_leg(beam *s, const shard_cover *sc, int index, state *states, int most) {
    const leg *g = &s->patch.leg[index];
    crossing c = {s,
                  g,
                  index,
                  states,
                  INT32_MAX,
                  square(g->reach),
                  sc->graph->problem->given.fixed_count > 0 && !sc->graph->spacing_is_strict,
                  sc->graph};
    c.widest2 += square(vf_min(frame_sag(&g->frame, g->from), frame_sag(&g->frame, g->to)));
    memset(s->level_count, 0, sizeof s->level_count);
    s->route_count[index + 1] = 0;
    s->proposal_count = -1;
    if (!find_obstacles(&s->patch, sc, index, s->style.anchors, &s->obstacles))
        return;
    for (int i = 0; i < s->route_count[index]; i++)
        if (s->route[index][i].cost < c.base_cost)
            c.base_cost = s->route[index][i].cost;
    for (int i = 0; i < s->route_count[index]; i++) {
        view_sites(&g->frame, &g->nearby, &states[i].sites, &states[i].nearby);
        keep_nearest(g, &states[i].nearby);
        if (states[i].nearby.count > MASKED_SITES)
            continue;
        route start;
        start.parent = i;
        start.cost = s->route[index][i].cost;
        start.count = 0;
        start.anchored = s->route[index][i].anchored;
        start.saving = 0;
        route_settle(&c, &start, -1);
    }
    double hope = has_next_leg(&c)                 ? WORTH_OF_SMALL_CIRCLE + 2 * WORTH_OF_CORNER
                  : index + 1 < s->patch.leg_count ? s->route[index][0].saving
                                                   : 0;
    hope +=
        credit(&c, s->route[index][0].anchored) + (s->obstacles.anchor_count > 0) * WORTH_OF_ANCHOR;
    for (int level = 1; level <= LEG_LEVELS; level++) {
        int cost = c.base_cost + level;
        if (cost > most || cost - hope >= score_to_beat(&c))
            break;
        for (int i = 0; i < s->level_count[level - 1]; i++)
            try_mirror(&c, &s->level[level - 1][i]);
        for (int i = 0; level > 1 && i < s->level_count[level - 2]; i++) {
            const route *from = &s->level[level - 2][i];
            if (cost - hope >= score_to_beat(&c) ||
                (i >= s->style.parents && s->route_count[index + 1] > 0))
                break;
            if (reached(&c, from) < g->to)
                try_new_pairs(&c, from);
            if (s->proposal_count < 0)
                collect_proposals(s, sc, index);
            for (int k = 0; k < s->proposal_count; k++)
                try_proposal(&c, from, &s->proposal[k]);
        }
    }
}
