/* The ways across one leg. From any point of it, a plan can go on with
 *
 *   the nearest site and its twin, if it has one      no new site
 *   the nearest site and its mirror image             one
 *   a new pair on the circle there, or a proposal     two
 *
 * Plans are grown cheapest first, until none can beat those that have arrived. */
#include "core/solver/search/beam/plan.h"

/* At a pinned end, a nearer pair would lie inside the circle there. */
static bool undercuts_end(const crossing *c, const plan *p, offset pair) {
    const leg *g = c->leg;
    if (!g->pinned[1])
        return false;
    const state *from = &c->states[p->parent];
    double range = range2(pair, g->to) + 4 * allowance(&g->limits, pair, g->to);
    for (int i = 0; i < from->nearby_count; i++)
        if (range2(from->nearby[i].at, g->to) <= range)
            return false;
    return true;
}

/* Whether there is room for two new sites, which may be the same. */
static inline bool may_add(const crossing *c, const plan *p, point one, point other) {
    const state *from = &c->states[p->parent];
    const obstacles *near = &c->beam->obstacles;
    point_lanes both = lanes_of(one, other);
    if (any_lane(lanes_in_discs(&both, from->disc, from->disc_count) |
                 lanes_in_discs(&both, near->disc, near->disc_count)))
        return false;
    double apart2 = square(c->leg->limits.spacing);
    lane_mask crowded = {0};
    for (int side = LEFT; side <= RIGHT && p->count > 0; side++)
        crowded |= LANES_WHERE(lanes_distance2(&both, last_piece(p)->site[side]) <= apart2);
    for (int i = 0; i < from->nearby_count; i++)
        crowded |= LANES_WHERE(lanes_distance2(&both, from->nearby[i].site) <= apart2);
    return !any_lane(crowded);
}

/* Whether a barrier may come between position s and either site of a pair: the test of clear_share,
 * without the share, since most pairs are clear. */
static inline bool may_be_barred(const obstacles *near, double s, offset pair) {
    double ahead = pair.t - s;
    lanes h = {pair.h, -pair.h};
    lane_mask barred = {0};
    for (const barrier *w = near->barrier; w < near->barrier + near->barrier_count; w++) {
        vf_vec2 gap = {w->from.x - s, w->from.y};
        double depth = vf_cross(gap, w->along);
        lanes turn = ahead * w->along.y - h * w->along.x, passing = gap.x * h - gap.y * ahead;
        barred |=
            LANES_WHERE(depth * (turn - depth) >= 0) & LANES_WHERE(passing * (turn - passing) >= 0);
    }
    return any_lane(barred);
}

static inline double pair_clear_share(const crossing *c, offset pair, double from, double to) {
    const obstacles *near = &c->beam->obstacles;
    double middle = 0.5 * (from + to);
    return may_be_barred(near, middle, pair) ? vf_min(clear_share(near, middle, pair.t, pair.h),
                                                      clear_share(near, middle, pair.t, -pair.h))
                                             : 1;
}

static void try_mirror(crossing *c, const plan *from) {
    double s = reached(c, from);
    const leg_site *owner = s < c->leg->to ? owner_beyond(c, from, s) : NULL;
    double end = owner ? guards_until(c, from, owner->at, s) : s;
    if (!owner || end <= s)
        return;
    point image = frame_mirror(&c->leg->frame, owner->site, owner->at.h);
    if (!may_add(c, from, image, image) || pair_clear_share(c, owner->at, s, end) < 1)
        return;
    plan p;
    copy_plan(&p, from);
    push_piece(&p, owner->at, owner->site, image, end, 1 << (owner->at.h > 0));
    p.cost++;
    plan_settle(c, &p, -1);
}

/* Goes on from s, which may cut the plan's last piece short, with two new sites. */
static void add_pair(crossing *c, const plan *from, const proposal *pair, double s, double end) {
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
        !may_add(c, from, pair->site[LEFT], pair->site[RIGHT]))
        return;
    plan p;
    copy_plan(&p, from);
    if (p.count)
        p.piece[p.count - 1].end = s;
    push_piece(&p, pair->at, pair->site[LEFT], pair->site[RIGHT], end, 3);
    p.cost += 2;
    p.anchored |= pair->anchored;
    plan_settle(c, &p, saving);
}

/* Returns the share of the pair's distance that later legs leave clear. */
static double try_pair(crossing *c, const plan *from, offset at, double s, uint32_t anchored) {
    c->beam->patch.work++;
    proposal pair = {.at = at, .saving = -1, .anchored = anchored};
    if (!frame_pair(&c->leg->frame, &pair.at, pair.site) || undercuts_end(c, from, pair.at))
        return 1;
    double end = guards_until(c, from, pair.at, s);
    if (end <= s)
        return 1;
    double share = pair_clear_share(c, pair.at, s, end);
    if (share >= 1)
        add_pair(c, from, &pair, s, end);
    return share;
}

static double bearing_of(double cosine) {
    cosine = vf_clamp(cosine, -1, 1);
    return sqrt(0.5 - 0.5 * cosine) / (1 + sqrt(0.5 + 0.5 * cosine));
}

/* Pairs where the circle at the plan's end crosses a later leg's anchor. */
static void try_anchored_pairs(crossing *c, const plan *from, const offset *to_pass,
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
                try_pair(c, from, at, s, 1U << a->leg);
        }
    }
}

static void try_new_pairs(crossing *c, const plan *from) {
    const leg *g = c->leg;
    vf_random *random = &c->beam->random;
    double s = reached(c, from), nearest = nearest_range2(c, from, s);
    bool free_circle = from->count == 0 && !g->pinned[0];
    if (!free_circle && nearest > c->widest2)
        return;
    const leg_site *owner = free_circle ? NULL : owner_beyond(c, from, s);
    const offset *to_pass = owner ? &owner->at : from->count ? &last_piece(from)->at : NULL;
    double widest = to_pass ? bearing_of((to_pass->t - s) / sqrt(nearest)) : 0.7, narrowest = 0;
    int samples = c->beam->style.bearings;
    if (g->pinned[1] && !free_circle) {
        /* Only one pair on this circle reaches the end; the others hand over before it. */
        offset exact = through(s, nearest, g->to, least_range2(&c->states[from->parent], g->to));
        if (!to_pass || exact.t > to_pass->t)
            try_pair(c, from, exact, s, 0);
        narrowest = exact.q > 0 ? bearing_of((exact.t - s) / sqrt(nearest)) : 0;
        samples = narrowest < widest && from->cost + 2 < score_to_beat(c) ? (samples + 2) / 3 : 0;
    }
    double radius = sqrt(frame_radius2(&g->frame, s, vf_min(nearest, c->widest2)));
    if (!free_circle)
        try_anchored_pairs(c, from, to_pass, radius);
    for (int i = 0; i < samples; i++) {
        double share = (i + 0.05 + 0.9 * vf_random_unit(random)) / samples;
        double bearing = narrowest + (widest - narrowest) * share;
        double r = free_circle ? radius * (0.03 + 0.97 * square(vf_random_unit(random))) : radius;
        double clear = try_pair(c, from, at_bearing(&g->frame, s, r, bearing), s, 0);
        if (clear < 1)
            try_pair(
                c, from,
                at_bearing(&g->frame, s, r, bearing * clear * (0.3 + 0.6 * vf_random_unit(random))),
                s, 0);
    }
}

static void try_proposal(crossing *c, const plan *from, const proposal *pair) {
    const leg *g = c->leg;
    double s = g->from;
    if (from->count > 0) {
        const planned_piece *last = last_piece(from);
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

static void view_sites(const leg *g, state *st) {
    memcpy(st->nearby, g->nearby, (size_t)g->nearby_count * sizeof *st->nearby);
    for (int i = 0; i < st->site_count; i++)
        st->nearby[g->nearby_count + i] =
            (leg_site){frame_offset(&g->frame, st->site[i]), st->site[i]};
    st->nearby_count = keep_nearest(g, st->nearby, g->nearby_count + st->site_count);
}

void beam_cross_leg(beam *s, const tile_cover *tc, int index, state *states, int most) {
    const leg *g = &s->patch.leg[index];
    crossing c = {s, g, index, states, INT32_MAX, square(g->reach)};
    c.widest2 += square(vf_min(frame_sag(&g->frame, g->from), frame_sag(&g->frame, g->to)));
    memset(s->level_count, 0, sizeof s->level_count);
    s->plan_count[index + 1] = 0;
    s->proposal_count = -1;
    if (!find_obstacles(&s->patch, tc, index, s->style.anchors, &s->obstacles))
        return;
    for (int i = 0; i < s->plan_count[index]; i++)
        if (s->plan[index][i].cost < c.base_cost)
            c.base_cost = s->plan[index][i].cost;
    for (int i = 0; i < s->plan_count[index]; i++) {
        view_sites(g, &states[i]);
        plan start;
        start.parent = i;
        start.cost = s->plan[index][i].cost;
        start.count = 0;
        start.anchored = s->plan[index][i].anchored;
        start.saving = 0;
        plan_settle(&c, &start, -1);
    }
    double hope = has_next_leg(&c)                 ? WORTH_OF_SMALL_CIRCLE + 2 * WORTH_OF_CORNER
                  : index + 1 < s->patch.leg_count ? s->plan[index][0].saving
                                                   : 0;
    hope +=
        credit(&c, s->plan[index][0].anchored) + (s->obstacles.anchor_count > 0) * WORTH_OF_ANCHOR;
    for (int level = 1; level <= LEG_LEVELS; level++) {
        int cost = c.base_cost + level;
        if (cost > most || cost - hope >= score_to_beat(&c))
            break;
        for (int i = 0; i < s->level_count[level - 1]; i++)
            try_mirror(&c, &s->level[level - 1][i]);
        for (int i = 0; level > 1 && i < s->level_count[level - 2]; i++) {
            const plan *from = &s->level[level - 2][i];
            if (cost - hope >= score_to_beat(&c) ||
                (i >= s->style.parents && s->plan_count[index + 1] > 0))
                break;
            if (reached(&c, from) < g->to)
                try_new_pairs(&c, from);
            if (s->proposal_count < 0)
                collect_proposals(s, tc, index);
            for (int k = 0; k < s->proposal_count; k++)
                try_proposal(&c, from, &s->proposal[k]);
        }
    }
}
