#include "core/solver/search/beam/beam.h"

/* Smaller circles cost sites, so backing up is tried only with this many to spare. */
#define SPARE_SITES 2
/* Times the old squared range. The old circle is known to do, but saves nothing. */
#define CAPPED_RANGE2 16
/* Of fewer legs, hardly any would be left beside those that are crossed again. */
#define SHORTEST_PATCH 5
/* Of a shortened patch, to meet the circle at its new end. Crossing more again gains nothing. */
#define CLOSING_LEGS 1

/* Where the search stands in its patch. */
typedef struct course {
    int at;       /* the leg to cross next */
    int farthest; /* that it has come to */
    int oldest;   /* the first leg that it can go back to */
    int retreats;
} course;

static void add_disc(disc_list *to, point centre, double radius2) {
    int last = to->count - 1;
    if (last >= 0 && same_point(listed_centre(to, last), centre)) {
        to->radius2[last] = vf_max(to->radius2[last], radius2);
        return;
    }
    offer_disc(to, (disc){centre, radius2});
    to->count++;
}

static void copy_state(state *to, const state *from) {
    to->sites.count = from->sites.count;
    EACH_LANES(i, from->sites.count)
        EACH_AXIS(k) lanes_put(to->sites.c[k] + i, lanes_at(from->sites.c[k] + i));
    to->discs.count = from->discs.count;
    EACH_LANES(i, from->discs.count) {
        EACH_AXIS(k) lanes_put(to->discs.c[k] + i, lanes_at(from->discs.c[k] + i));
        lanes_put(to->discs.radius2 + i, lanes_at(from->discs.radius2 + i));
    }
}

static double route_start(const leg *g, const route *p, int i) {
    return i ? p->piece[i - 1].end : g->from;
}

static piece finished_piece(const leg *g, const route *p, int i) {
    const route_piece *s = &p->piece[i];
    return piece_make(&g->frame, &g->limits, s->at, s->site, route_start(g, p, i), s->end);
}

static bool descend(const leg *g, const route *p, const state *from, state *to) {
    if (from->sites.count + 2 * p->count > STATE_SITES ||
        from->discs.count + p->count >= STATE_DISCS)
        return false;
    copy_state(to, from);
    point centre = g->end_point[0];
    for (int i = 0; i < p->count; i++) {
        piece made = finished_piece(g, p, i);
        for (int side = LEFT; side <= RIGHT; side++) {
            offer_point(&to->sites, made.site[side]);
            to->sites.count += p->piece[i].fresh >> side & 1;
        }
        add_disc(&to->discs, centre, made.radius2[0]);
        centre = i + 1 < p->count ? frame_point(&g->frame, made.end) : g->end_point[1];
        add_disc(&to->discs, centre, made.radius2[1]);
    }
    seal_discs(&to->discs);
    return true;
}

static void write_route(shard_cover *sc, const leg *g, const route *p) {
    span *s = &sc->span.at[g->start >> 1];
    s->count = p->count;
    for (int i = 0; i < p->count; i++) {
        piece made = finished_piece(g, p, i);
        if (g->start & 1)
            s->piece[p->count - 1 - i] = (piece){{made.site[RIGHT], made.site[LEFT]},
                                                 s->frame.length - route_start(g, p, i),
                                                 {made.radius2[1], made.radius2[0]}};
        else
            s->piece[i] = made;
    }
    s->piece[s->count - 1].end = s->to;
    shard_cover_update(sc, g->start >> 1);
}

static bool advance(beam *s, const shard_cover *sc, int index, int most) {
    state *before = s->state[index % BEAM_MEMORY];
    beam_cross_leg(s, sc, index, before, most);
    const route *arrived = s->route[index + 1];
    for (int k = 0; index + 1 < s->patch.leg_count && k < s->route_count[index + 1]; k++)
        if (!descend(&s->patch.leg[index], &arrived[k], &before[arrived[k].parent],
                     &s->state[(index + 1) % BEAM_MEMORY][k]))
            return false;
    return s->route_count[index + 1] > 0;
}

/* Limits the circle on a leg's end to a few times the old one; false if it cannot be limited
 * further. Wide circles are cheap but can leave a later leg no place for its sites.
 */
static bool cap_end_circle(const shard_cover *sc, leg *g) {
    const span *old = &sc->span.at[g->start >> 1];
    if (g->pinned[1] || g->end_cap2 < HUGE_VAL || old->count == 0)
        return false;
    point site = old->piece[g->start & 1 ? 0 : old->count - 1].site[LEFT];
    g->end_cap2 = CAPPED_RANGE2 * range2(frame_offset(&g->frame, site), g->to);
    return true;
}

/* Back to the last leg that was not yet crossed with a capped circle. */
static bool retreat(beam *s, const shard_cover *sc, course *c, int most) {
    patch *p = &s->patch;
    if (s->route[c->at][0].cost + (p->leg_count - c->at) + SPARE_SITES > most ||
        ++c->retreats > s->style.retreats)
        return false;
    for (int i = c->at - 1; i >= c->oldest; i--)
        if (cap_end_circle(sc, &p->leg[i])) {
            c->at = i;
            return true;
        }
    return false;
}

/* Whether what a route has placed can stand beside a span's old pieces. */
static bool suits_span(const state *st, const span *old, double spacing) {
    for (const piece *p = old->piece; p < old->piece + old->count; p++)
        if (discs_hold(&st->discs, p->site[LEFT], p->site[RIGHT]))
            return false;
    for (int i = 0; old->count > 0 && i < st->sites.count; i++) {
        point site;
        EACH_AXIS(k) site.c[k] = st->sites.c[k][i];
        if (box_distance2(&old->extent, site) > square(spacing))
            continue;
        for (int k = 0; k <= old->count; k++) {
            disc d = span_disc(old, k);
            if (distance2(d.centre, site) < d.radius2)
                return false;
        }
        for (int k = 0; k < 2 * old->count; k++)
            if (distance2(span_site(old, k), site) <= square(spacing))
                return false;
    }
    return true;
}

/* Keeps the routes before leg `index` that suit the legs that the patch has given up, if any do. */
static bool keep_suitable(beam *s, const shard_cover *sc, int index) {
    const patch *p = &s->patch;
    state *states = s->state[index % BEAM_MEMORY];
    int kept = 0;
    for (int k = 0; k < s->route_count[index]; k++) {
        bool suitable = true;
        for (const leg *g = p->leg + p->leg_count; suitable && g < p->leg + p->chosen_count; g++)
            suitable = suits_span(&states[k], &sc->span.at[g->start >> 1], g->limits.spacing);
        if (suitable && kept < k) {
            copy_route(&s->route[index][kept], &s->route[index][k]);
            copy_state(&states[kept], &states[k]);
        }
        kept += suitable;
    }
    s->route_count[index] = kept;
    return kept > 0;
}

static void begin_routes(beam *s) {
    s->route_count[0] = 1;
    s->route[0][0] = (route){0};
    s->state[0][0].sites.count = s->state[0][0].discs.count = 0;
}

/* Ends the patch before the leg that could not be crossed. The routes were made without the old
 * pieces that now stay, so the search goes back to where some suit them, and never behind that. */
static bool shorten(beam *s, shard_cover *sc, course *c) {
    if (!s->style.shortens || c->farthest < SHORTEST_PATCH)
        return false;
    patch_shorten(&s->patch, sc, c->farthest);
    int at = c->farthest - CLOSING_LEGS < c->at ? c->farthest - CLOSING_LEGS : c->at;
    while (at >= c->oldest && !keep_suitable(s, sc, at))
        at--;
    if (at < c->oldest) {
        at = 0;
        begin_routes(s);
    }
    *c = (course){at, at, at, 0};
    return patch_prepare(&s->patch, sc, at);
}

int beam_improve(beam *s, shard_cover *sc, int extra_sites) {
    patch *p = &s->patch;
    assert(s->style.width <= BEAM_WIDTH && s->style.bearings <= MOST_BEARINGS);
    begin_routes(s);
    for (course c = {0}; c.at < p->leg_count;) {
        int most = p->cost + extra_sites;
        if (advance(s, sc, c.at, most)) {
            c.at++;
            c.farthest += c.at > c.farthest;
            c.oldest += c.at + 1 - c.oldest >= BEAM_MEMORY; /* the next states take its place */
        } else if (!retreat(s, sc, &c, most) && !shorten(s, sc, &c)) {
            return -1;
        }
    }
    int chosen = 0;
    for (int k = 1; k < s->route_count[p->leg_count]; k++)
        if (s->route[p->leg_count][k].cost < s->route[p->leg_count][chosen].cost)
            chosen = k;
    int cost = s->route[p->leg_count][chosen].cost;
    for (int i = p->leg_count; i > 0; chosen = s->route[i--][chosen].parent)
        write_route(sc, &p->leg[i - 1], &s->route[i][chosen]);
    return cost;
}
