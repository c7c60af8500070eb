#include "core/solver/search/beam/beam.h"

#define SPARE_SITES 2 /* backing up is tried only with this many to spare */
#define MOST_RETREATS 12
#define CAPPED_RANGE2 8 /* times the old one */

static void add_disc(state *to, point centre, double radius2) {
    disc *last = &to->disc[to->disc_count - (to->disc_count > 0)];
    if (to->disc_count > 0 && same_point(last->centre, centre))
        last->radius2 = vf_max(last->radius2, radius2);
    else
        to->disc[to->disc_count++] = (disc){centre, radius2};
}

static double planned_start(const leg *g, const plan *p, int i) {
    return i ? p->piece[i - 1].end : g->from;
}

static piece finished_piece(const leg *g, const plan *p, int i) {
    const planned_piece *s = &p->piece[i];
    return piece_make(&g->frame, &g->limits, s->at, s->site, planned_start(g, p, i), s->end);
}

static bool descend(const leg *g, const plan *p, const state *from, state *to) {
    if (from->site_count + 2 * p->count > STATE_SITES || from->disc_count + p->count >= STATE_DISCS)
        return false;
    to->site_count = from->site_count;
    to->disc_count = from->disc_count;
    memcpy(to->site, from->site, (size_t)from->site_count * sizeof *to->site);
    memcpy(to->disc, from->disc, (size_t)from->disc_count * sizeof *to->disc);
    point centre = g->end_point[0];
    for (int i = 0; i < p->count; i++) {
        piece made = finished_piece(g, p, i);
        for (int side = LEFT; side <= RIGHT; side++)
            if (p->piece[i].fresh >> side & 1)
                to->site[to->site_count++] = made.site[side];
        add_disc(to, centre, made.radius2[0]);
        centre = i + 1 < p->count ? frame_point(&g->frame, made.end) : g->end_point[1];
        add_disc(to, centre, made.radius2[1]);
    }
    return true;
}

static void write_plan(tile_cover *tc, const leg *g, const plan *p) {
    span *s = &tc->span.at[g->start >> 1];
    s->count = p->count;
    for (int i = 0; i < p->count; i++) {
        piece made = finished_piece(g, p, i);
        if (g->start & 1)
            s->piece[p->count - 1 - i] = (piece){{made.site[RIGHT], made.site[LEFT]},
                                                 s->frame.length - planned_start(g, p, i),
                                                 {made.radius2[1], made.radius2[0]}};
        else
            s->piece[i] = made;
    }
    s->piece[s->count - 1].end = s->to;
    tile_cover_update(tc, g->start >> 1);
}

static bool advance(beam *s, const tile_cover *tc, int index, int most) {
    state *before = s->state[index % BEAM_MEMORY];
    beam_cross_leg(s, tc, index, before, most);
    const plan *arrived = s->plan[index + 1];
    for (int k = 0; index + 1 < s->patch.leg_count && k < s->plan_count[index + 1]; k++)
        if (!descend(&s->patch.leg[index], &arrived[k], &before[arrived[k].parent],
                     &s->state[(index + 1) % BEAM_MEMORY][k]))
            return false;
    return s->plan_count[index + 1] > 0;
}

/* Limits the circle on a leg's end to a few times the old one; false if it cannot be limited
 * further. Wide circles are cheap but can leave a later leg no place for its sites.
 */
static bool cap_end_circle(const tile_cover *tc, leg *g) {
    const span *old = &tc->span.at[g->start >> 1];
    if (g->pinned[1] || g->end_cap2 < HUGE_VAL || old->count == 0)
        return false;
    point site = old->piece[g->start & 1 ? 0 : old->count - 1].site[LEFT];
    g->end_cap2 = CAPPED_RANGE2 * range2(frame_offset(&g->frame, site), g->to);
    return true;
}

int beam_improve(beam *s, tile_cover *tc, int most) {
    patch *p = &s->patch;
    s->plan_count[0] = 1;
    s->plan[0][0] = (plan){0};
    s->state[0][0].site_count = s->state[0][0].disc_count = 0;
    for (int i = 0, farthest = 0, retreats = 0; i < p->leg_count;) {
        if (advance(s, tc, i, most)) {
            i++;
            farthest = i > farthest ? i : farthest;
            continue;
        }
        if (s->plan[i][0].cost + (p->leg_count - i) + SPARE_SITES > most ||
            ++retreats > MOST_RETREATS)
            return -1;
        /* Back to the last leg that was not yet crossed with a capped circle. */
        do {
            if (--i < 0 || i + BEAM_MEMORY <= farthest)
                return -1;
        } while (!cap_end_circle(tc, &p->leg[i]));
    }
    int chosen = 0;
    for (int k = 1; k < s->plan_count[p->leg_count]; k++)
        if (s->plan[p->leg_count][k].cost < s->plan[p->leg_count][chosen].cost)
            chosen = k;
    int cost = s->plan[p->leg_count][chosen].cost;
    for (int i = p->leg_count; i > 0; chosen = s->plan[i--][chosen].parent)
        write_plan(tc, &p->leg[i - 1], &s->plan[i][chosen]);
    return cost;
}
