/* What a route can see from where it has got to on a leg: which sites are nearest, how far a pair
 * would guard, and whether there is room for it. */
#ifndef VF_SOLVER_SEARCH_BEAM_CROSSING_H
#define VF_SOLVER_SEARCH_BEAM_CROSSING_H

#include "core/solver/cover/standing.h"
#include "core/solver/search/beam/beam.h"

/* In pairs tried: a search of the standing discs, which meets hundreds. */
#define WORK_OF_ASKING 10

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

static inline const leg_sites *nearby_of(const crossing *c, const route *p) {
    return &c->states[p->parent].nearby;
}

static inline double nearest_range2(const crossing *c, const route *p, double s) {
    double nearest = least_range2(nearby_of(c, p), s);
    return p->count ? vf_min(nearest, range2(last_piece(p)->at, s)) : nearest;
}

/* Of the sites that are nearest at s, the one that stays nearest beyond it; or -1. */
static inline int owner_beyond(const crossing *c, const route *p, double s) {
    const leg_sites *sites = nearby_of(c, p);
    double ahead = p->count ? last_piece(p)->at.t : -HUGE_VAL;
    int owner = -1;
    EACH_BIT(i, sites_within(sites, &c->leg->limits, s, 0.9, p->nearest)) {
        owner = sites->t[i] > ahead ? (int)i : owner;
        ahead = vf_max(ahead, sites->t[i]);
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
    const leg_sites *sites = nearby_of(c, p);
    double widest2 = vf_min(c->widest2, square(leverage * pair.h));
    if (!(range2(pair, s) <= widest2))
        return s;
    double end = g->to, at_end = range2(pair, end),
           floor = at_end - allowance(&g->limits, pair, end);
    if (at_end > widest2)
        end = pair.t + sqrt(widest2 - pair.q);
    lanes ends = lanes_all(end);
    EACH_LANES(i, sites->count) {
        lanes t = lanes_at(sites->t + i);
        lanes handovers = 0.5 * (pair.t + t + (lanes_at(sites->q + i) - pair.q) / (t - pair.t));
        handovers = lanes_choose(LANES_WHERE(t > pair.t), handovers, lanes_all(s));
        ends = lanes_choose(LANES_WHERE(listed_range2(sites, i, g->to) < floor),
                            lanes_min(ends, handovers), ends);
    }
    end = least_lane(ends);
    return long_enough(g, pair, s, end) ? end : s;
}

/* For a pair that is rounded. */
static inline double guards_until(const crossing *c, const route *p, offset pair, double s) {
    return nearest_until(c, p, pair, s, c->leg->limits.leverage);
}

/* The first site that are_twins with the route's owner between two positions, or -1. */
static inline int twin_of(const crossing *c, const route *p, double s, double to) {
    const leg_sites *sites = nearby_of(c, p);
    offset owner = listed_offset(sites, p->owner);
    double at_s = range2(owner, s), at_end = range2(owner, to);
    double off_s = allowance(&c->leg->limits, owner, s),
           off_end = allowance(&c->leg->limits, owner, to);
    uint64_t twins = 0;
    EACH_LANES(i, sites->count)
        twins |= lane_bits(LANES_WHERE(lanes_at(sites->h + i) * owner.h < 0) &
                           LANES_WHERE(lanes_abs(listed_range2(sites, i, s) - at_s) <= off_s) &
                           LANES_WHERE(lanes_abs(listed_range2(sites, i, to) - at_end) <= off_end))
                 << i;
    return twins ? __builtin_ctzll(twins) : -1;
}

/* The owner's twin, if they are a fixed pair that serves beyond owner_end, which then moves on. */
static inline int fixed_twin(const crossing *c, route *p, double s) {
    const leg *g = c->leg;
    const leg_sites *sites = nearby_of(c, p);
    offset owner = listed_offset(sites, p->owner);
    double far = p->owner_end < g->to ? nearest_until(c, p, owner, s, HUGE_VAL) : s;
    int twin = far > p->owner_end ? twin_of(c, p, s, far) : -1;
    if (twin < 0 || !fixed_pair_holds(
                        c->graph, &g->frame, &g->limits,
                        (point[]){listed_site(sites, p->owner), listed_site(sites, twin)}, s, far))
        return -1;
    p->owner_end = far;
    return twin;
}

/* At a pinned end, a nearer pair would lie inside the circle there. */
static inline bool undercuts_end(const crossing *c, const route *p, offset pair) {
    const leg *g = c->leg;
    return g->pinned[1] && least_range2(nearby_of(c, p), g->to) >
                               range2(pair, g->to) + 4 * allowance(&g->limits, pair, g->to);
}

/* Whether there is room for two new sites, which may be the same. */
static inline bool may_add(const crossing *c, const route *p, point one, point other,
                           double apart2) {
    const state *from = &c->states[p->parent];
    if (discs_hold(&from->discs, one, other) | discs_hold(&c->beam->obstacles.discs, one, other))
        return false;
    const standing *unlisted = c->beam->obstacles.unlisted;
    c->beam->patch.work += unlisted ? WORK_OF_ASKING : 0;
    if (unlisted && standing_discs_hold(unlisted, one, other))
        return false;
    bool crowded = sites_near(&from->nearby, one, other, apart2);
    for (int side = LEFT; side <= RIGHT && p->count > 0; side++)
        crowded |= vf_min(distance2(one, last_piece(p)->site[side]),
                          distance2(other, last_piece(p)->site[side])) <= apart2;
    return !crowded;
}

/* How much of the way from the middle of a piece to either site of its pair is clear of barriers,
 * up to 1. A cell is convex, so no edge may come between a site and what it guards. */
static inline double pair_clear_share(const crossing *c, offset pair, double from, double to) {
    const barriers *near = &c->beam->obstacles.barriers;
    double s = 0.5 * (from + to), ahead = pair.t - s;
    lanes share = lanes_all(1);
    EACH_LANES(i, near->count) {
        lanes x = lanes_at(near->from[0] + i) - s, y = lanes_at(near->from[1] + i);
        lanes dx = lanes_at(near->along[0] + i), dy = lanes_at(near->along[1] + i);
        lanes depth = x * dy - y * dx;
        for (int side = -1; side <= 1; side += 2) {
            double h = side * pair.h;
            lanes turn = ahead * dy - h * dx, passing = x * h - y * ahead, at = depth / turn;
            lane_mask barred = LANES_WHERE(at > 0) & LANES_WHERE(passing * (turn - passing) >= 0);
            share = lanes_choose(barred, lanes_min(at, share), share);
        }
    }
    return least_lane(share);
}

#endif
