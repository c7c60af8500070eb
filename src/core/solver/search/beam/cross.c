/* The ways across one leg. From any point of it, a route can go on with
 *
 *   the nearest site and its twin, if it has one      no new site
 *   the nearest site and its mirror image             one
 *   a new pair on the circle there, or a proposal     two
 *
 * Routes are grown cheapest first, until none can beat those that have arrived. */
#include "core/solver/cover/standing.h"
#include "core/solver/search/beam/beam.h"

#define SCORE_NOISE 0.1 /* so that a second search of a patch goes another way */
/* Pairs that stand under a quarter of their range apart leave the next leg the same choices. */
#define ALIKE 0.06

/* ---- What a route can see from where it has got to ---- */

typedef struct crossing {
    beam *beam;
    const leg *leg;
    int index;
    const state *states;
    int base_cost; /* of level 0 */
    double widest2;
    bool mirrors_points;
    const solver_graph *graph;
} crossing;

static inline const route_piece *last_piece(const route *p) {
    return p->count ? &p->piece[p->count - 1] : NULL;
}

static inline double reached(const crossing *c, const route *p) {
    return p->count ? last_piece(p)->end : c->leg->from;
}

/* What a route that arrives has to beat. */
static inline double score_to_beat(const crossing *c) {
    const route *arrived = c->beam->route[c->index + 1];
    int count = c->beam->route_count[c->index + 1];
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

static inline double nearest_range2(const crossing *c, const route *p, double s) {
    double nearest = least_range2(&c->states[p->parent], s);
    return p->count ? vf_min(nearest, range2(last_piece(p)->at, s)) : nearest;
}

/* Of the sites that are nearest at s, the one that stays nearest beyond it. */
static inline const leg_site *owner_beyond(const crossing *c, const route *p, double s) {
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
 * there would pass for twins: it must be several strays long, and its square must show in a squared
 * range with half of a double's digits. */
static inline bool long_enough(const leg *g, offset pair, double from, double to) {
    double length = to - from;
    return length == g->frame.length ||
           (length > 8 * g->limits.stray && square(length) > 1e-8 * range2(pair, from));
}

/* How far a pair that is nearest at s stays so, within the reach and a leverage. */
static inline double nearest_until(const crossing *c, const route *p, offset pair, double s,
                                   double leverage) {
    const leg *g = c->leg;
    const state *from = &c->states[p->parent];
    double widest2 = vf_min(c->widest2, square(leverage * pair.h));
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

/* For a pair that is rounded. */
static inline double guards_until(const crossing *c, const route *p, offset pair, double s) {
    return nearest_until(c, p, pair, s, c->leg->limits.leverage);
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

/* ---- Ranking routes ---- */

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

static const leg_site *twin_of(const crossing *c, const route *p, const leg_site *owner,
                               double from, double to) {
    const state *st = &c->states[p->parent];
    for (const leg_site *l = st->nearby; l < st->nearby + st->nearby_count; l++)
        if (are_twins(&c->leg->limits, owner->at, l->at, from, to))
            return l;
    return NULL;
}

/* The owner's twin, if they are a fixed pair that serves beyond *end, which then moves on. */
static const leg_site *fixed_twin(const crossing *c, const route *p, const leg_site *owner,
                                  double s, double *end) {
    const leg *g = c->leg;
    double far = *end < g->to ? nearest_until(c, p, owner->at, s, HUGE_VAL) : s;
    const leg_site *twin = far > *end ? twin_of(c, p, owner, s, far) : NULL;
    if (!twin || !fixed_pair_holds(c->graph, &g->frame, &g->limits,
                                   (point[]){owner->site, twin->site}, s, far))
        return NULL;
    *end = far;
    return twin;
}

/* Takes the route as far as existing pairs carry it, then files it. `saving` is below 0 if unknown.
 */
static void route_settle(crossing *c, route *p, double saving) {
    const leg *g = c->leg;
    double s = reached(c, p);
    while (s < g->to && p->count < SPAN_PIECES) {
        const leg_site *owner = owner_beyond(c, p, s);
        if (!owner)
            break;
        double end = guards_until(c, p, owner->at, s);
        const leg_site *twin =
            c->graph->problem->given.fixed_count ? fixed_twin(c, p, owner, s, &end) : NULL;
        if (!twin && end > s)
            twin = twin_of(c, p, owner, s, end);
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
        insert_route(c->beam->level[level], &c->beam->level_count[level], c->beam->style.width + 2,
                     p);
    }
}

/* ---- Growing routes ---- */

/* At a pinned end, a nearer pair would lie inside the circle there. */
static bool undercuts_end(const crossing *c, const route *p, offset pair) {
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
static inline bool may_add(const crossing *c, const route *p, point one, point other,
                           double apart2) {
    const state *from = &c->states[p->parent];
    const obstacles *near = &c->beam->obstacles;
    point_lanes both = lanes_of(one, other);
    if (any_lane(lanes_in_discs(&both, from->disc, from->disc_count) |
                 lanes_in_discs(&both, near->disc, near->disc_count)))
        return false;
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

/* Kept points may stand nearer together than new ones. Then so must their images. */
static double spacing2_of_image(const crossing *c, const route *p, const leg_site *owner) {
    const state *from = &c->states[p->parent];
    double apart2 = square(c->leg->limits.spacing);
    for (const leg_site *l = from->nearby;
         c->mirrors_points && l < from->nearby + from->nearby_count; l++)
        if (!same_point(l->site, owner->site))
            apart2 = vf_min(apart2, distance2(l->site, owner->site) / 2);
    return apart2;
}

static void try_mirror(crossing *c, const route *from) {
    double s = reached(c, from);
    const leg_site *owner = s < c->leg->to ? owner_beyond(c, from, s) : NULL;
    double end = owner ? guards_until(c, from, owner->at, s) : s;
    if (!owner || end <= s)
        return;
    point image = frame_mirror(&c->leg->frame, owner->site, owner->at.h);
    if (!may_add(c, from, image, image, spacing2_of_image(c, from, owner)) ||
        pair_clear_share(c, owner->at, s, end) < 1)
        return;
    route p;
    copy_route(&p, from);
    push_piece(&p, owner->at, owner->site, image, end, 1 << (owner->at.h > 0));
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

/* Returns the share of the pair's distance that later legs leave clear. */
static double try_pair(crossing *c, const route *from, offset at, double s, uint32_t anchored) {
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
                try_pair(c, from, at, s, 1U << a->leg);
        }
    }
}

static void try_new_pairs(crossing *c, const route *from) {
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

static void view_sites(const leg *g, state *st) {
    memcpy(st->nearby, g->nearby, (size_t)g->nearby_count * sizeof *st->nearby);
    for (int i = 0; i < st->site_count; i++)
        st->nearby[g->nearby_count + i] =
            (leg_site){frame_offset(&g->frame, st->site[i]), st->site[i]};
    st->nearby_count = keep_nearest(g, st->nearby, g->nearby_count + st->site_count);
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
        view_sites(g, &states[i]);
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
