/* Looking ahead along a patch: which pairs will go far. */
#include "core/solver/search/beam/beam.h"

/* Corners looked ahead. Discs grow at each, so few runs get farther. */
#define LONGEST_RUN 6
/* Every route tries each, so only the best are worth it. */
#define END_PAIRS_KEPT 2

/* A circle that covers the next leg is a trap: no new pair can stand inside it. */
static double risk(const patch *p, const leg *g, double range) {
    if (g->next < 0 || g->pinned[1])
        return 0;
    double length = p->leg[g->next].to - p->leg[g->next].from;
    return WORTH_OF_SMALL_CIRCLE * range / (range + 2 * square(length));
}

double expected_saving(const patch *p, int index, const point site[2]) {
    point pair[2] = {site[LEFT], site[RIGHT]}, dropped[LONGEST_RUN];
    const leg *g = &p->leg[index];
    double saved = WORTH_OF_SMALL_CIRCLE, worth = WORTH_OF_CORNER, saving = 0;
    double radius2 = distance2(pair[LEFT], g->end_point[1]);
    for (int run = 0;; run++) {
        double if_last = vf_max(saving, saved - risk(p, g, radius2));
        if (run == LONGEST_RUN || g->next < 0)
            return if_last;
        g = &p->leg[g->next];
        /* The site inside the corner is the one that can be kept. */
        int kept = dot(difference(pair[RIGHT], pair[LEFT]), g->frame.along) > 0;
        offset at = frame_offset(&g->frame, pair[kept]);
        if ((kept == LEFT ? at.h : -at.h) <= 0)
            return saving; /* the leg turns behind the pair, so the run must end sooner */
        saving = if_last;
        double range = range2(at, g->to), allowed = allowance(&g->limits, at, g->to);
        if (range - allowed > g->end_range2)
            return saving;
        if (g->fixed[1])
            return range + allowed >= g->end_range2 ? saved + worth + WORTH_OF_CLOSING : saving;
        radius2 = frame_radius2(&g->frame, g->to, range - allowed);
        for (int i = 0; i < run; i++)
            if (distance2(dropped[i], g->end_point[1]) < radius2)
                return saving;
        dropped[run] = pair[!kept];
        pair[!kept] = frame_mirror(&g->frame, pair[kept], at.h);
        saved += worth;
        worth *= 0.9;
    }
}

static bool clear_of_fixed(const beam *s, const proposal *pair) {
    return !discs_hold(&s->obstacles.discs, pair->site[LEFT], pair->site[RIGHT]);
}

/* Pairs for the leg's far end, on a circle of any size: the few that should save most. */
static void propose_end_pairs(beam *s, int index) {
    const leg *g = &s->patch.leg[index];
    double length = g->to - g->from,
           widest = sqrt(frame_radius2(&g->frame, g->to, vf_min(g->end_range2, g->end_cap2)));
    double onward = g->next < 0 ? length : s->patch.leg[g->next].to - s->patch.leg[g->next].from;
    widest = vf_min(widest, vf_max(length, onward));
    int room = END_PAIRS_KEPT, count = 0;
    proposal *best = s->proposal + s->proposal_count;
    for (int i = 0; i < s->style.end_pairs; i++) {
        double size = vf_random_unit(&s->random);
        double radius =
            i & 1 ? widest * (0.05 + 0.95 * size) : vf_min(widest, onward) * (0.05 + 0.95 * size);
        double bearing = 0.15 + 0.82 * vf_random_unit(&s->random);
        proposal pair = {.at = at_bearing(&g->frame, g->to, radius, bearing)};
        if (!frame_pair(&g->frame, &pair.at, pair.site) || !lets_legs_pass(&s->patch, g, pair.site))
            continue;
        pair.saving = expected_saving(&s->patch, index, pair.site);
        if ((count == room && pair.saving <= best[room - 1].saving) || !clear_of_fixed(s, &pair))
            continue;
        int k = count < room ? count++ : room - 1;
        for (; k > 0 && best[k - 1].saving < pair.saving; k--)
            best[k] = best[k - 1];
        best[k] = pair;
    }
    s->proposal_count += count;
}

/* The pairs that guarded the leg before, which are known to fit into their surroundings. */
static void propose_old_pairs(beam *s, const shard_cover *sc, int index) {
    const leg *g = &s->patch.leg[index];
    const span *old = &sc->span.at[g->start >> 1];
    int flip = g->start & 1;
    for (int i = 0; i < old->count; i++) {
        proposal pair = {.site = {old->piece[i].site[flip], old->piece[i].site[!flip]},
                         .saving = -1};
        pair.at = frame_offset(&g->frame, pair.site[LEFT]);
        /* Its twin may have been a loose one, good only where it stood. */
        pair.site[RIGHT] = frame_mirror(&g->frame, pair.site[LEFT], pair.at.h);
        if (pair.at.h > 0)
            s->proposal[s->proposal_count++] = pair;
    }
}

/* The pair that, mirrored round the corners ahead, ends in a fixed site at the first fixed end. */
static void propose_closing_pair(beam *s, int index) {
    const patch *p = &s->patch;
    int path[LONGEST_RUN + 1], count = 0;
    for (int i = index; count <= LONGEST_RUN && i >= 0; i = p->leg[i].next) {
        path[count++] = i;
        if (p->leg[i].fixed[1])
            break;
    }
    if (count < 2 || !p->leg[path[count - 1]].fixed[1])
        return;
    const leg *g = &p->leg[path[count - 1]];
    int owner = -1;
    EACH_BIT(i, sites_within(&g->nearby, &g->limits, g->to, 1, g->end_range2))
        if (owner < 0 || g->nearby.t[i] < g->nearby.t[owner])
            owner = (int)i;
    if (owner < 0)
        return;
    proposal pair = {.at = listed_offset(&g->nearby, owner), .saving = -1};
    int kept = pair.at.h < 0;
    pair.site[kept] = listed_site(&g->nearby, owner);
    for (int i = count - 1;; i--) {
        pair.site[!kept] = frame_mirror(&g->frame, pair.site[kept], pair.at.h);
        if (i == 0)
            break;
        g = &p->leg[path[i - 1]];
        kept = dot(difference(pair.site[RIGHT], pair.site[LEFT]), g->frame.along) < 0;
        pair.at = frame_offset(&g->frame, pair.site[kept]);
        if ((kept == LEFT ? pair.at.h : -pair.at.h) <= 0 ||
            range2(pair.at, g->to) - allowance(&g->limits, pair.at, g->to) > g->end_range2)
            return;
    }
    pair.at.h = fabs(pair.at.h);
    s->proposal[s->proposal_count++] = pair;
}

static void propose_site(beam *s, int index, point site, uint32_t anchored) {
    const leg *g = &s->patch.leg[index];
    proposal pair = {.at = frame_offset(&g->frame, site), .saving = -1, .anchored = anchored};
    if (s->proposal_count < MOST_PROPOSALS - SPAN_PIECES &&
        frame_pair(&g->frame, &pair.at, pair.site) && clear_of_fixed(s, &pair))
        s->proposal[s->proposal_count++] = pair;
}

static void propose_on_anchor(beam *s, int index, const anchor *a) {
    const leg *g = &s->patch.leg[index], *later = &s->patch.leg[a->leg];
    bool at_start = same_point(a->circle.centre, later->end_point[0]);
    double bearing = 0.5 * vf_random_unit(&s->random);
    offset at = at_bearing(&later->frame, at_start ? later->from : later->to,
                           sqrt(a->circle.radius2), at_start ? bearing : 1 - bearing);
    point pair[2];
    if (!frame_pair(&later->frame, &at, pair))
        return;
    point middle = frame_point(&g->frame, 0.5 * (g->from + g->to));
    point site = pair[frame_offset(&later->frame, middle).h < 0];
    if (suits(&s->patch, a, site))
        propose_site(s, index, site, 1U << a->leg);
}

/* Pairs with a site on two anchors at once, the leg's own end among them, or else on one. */
static void propose_anchored(beam *s, int index) {
    const patch *p = &s->patch;
    const leg *g = &p->leg[index];
    const anchor *near = s->obstacles.anchor;
    anchor own = {{g->end_point[1], frame_radius2(&g->frame, g->to, g->end_range2)}, index};
    int count = s->obstacles.anchor_count;
    for (int i = 0; i < count; i++) {
        for (int j = i + 1; j < count + g->fixed[1]; j++) {
            const anchor *other = j < count ? &near[j] : &own;
            point crossings[2];
            if (!circles_cross(near[i].circle, other->circle, crossings))
                continue;
            for (int k = 0; k < 2; k++)
                if (suits(p, &near[i], crossings[k]) && suits(p, other, crossings[k]))
                    propose_site(s, index, crossings[k], 1U << near[i].leg | 1U << other->leg);
        }
        propose_on_anchor(s, index, &near[i]);
    }
}

void collect_proposals(beam *s, const shard_cover *sc, int index) {
    s->proposal_count = 0;
    propose_closing_pair(s, index);
    if (!s->patch.leg[index].pinned[1])
        propose_end_pairs(s, index);
    propose_anchored(s, index);
    if (!s->afresh)
        propose_old_pairs(s, sc, index);
    assert(s->proposal_count <= MOST_PROPOSALS);
}
