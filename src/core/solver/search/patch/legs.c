/* Turns a patch's spans into legs, and counts the sites that their old pieces cost. */
#include "core/solver/search/patch/patch.h"

/* Times its old radius: room to grow, but a wider search meets more fixed sites. */
#define REACH_OF_OLD 2
/* Times the legs' length there: enough for one pair to serve a run of several. */
#define REACH_OF_LENGTH 3.5

#define PATCH_SITES (2 * SPAN_PIECES * PATCH_LEGS) /* the most that its old pieces can have */

/* Works out what else meets the leg at its start (side 0) or its end. */
static void link_end(const patch *p, const shard_cover *sc, int index, int side, leg *g) {
    int32_t end = g->start ^ side;
    int inside = 1, degree = sc->span.at[end >> 1].degree[end & 1];
    bool earlier = false;
    for (int32_t other = next_end(sc, end), seen = 0; other != end && seen < PATCH_LEGS;
         other = next_end(sc, other), seen++) {
        const span *s = &sc->span.at[other >> 1];
        inside += s->mark == p->mark || s->count == 0;
        if (s->mark != p->mark)
            continue;
        earlier |= s->leg < index;
        if (side && s->leg > index)
            g->onward |= 1U << s->leg;
        if (side && s->leg > index && s->leg > g->next && p->leg[s->leg].start == other)
            g->next = s->leg;
    }
    int count = sc->span.at[end >> 1].count;
    bool pair_stays = count > 0 && (g->kept >> (end & 1 ? 2 * count - 2 : 0) & 3) == 3;
    g->fixed[side] = inside < degree || pair_stays;
    g->pinned[side] = earlier || g->fixed[side];
}

static void orient(const patch *p, const shard_cover *sc, int index, leg *g) {
    const span *s = &sc->span.at[g->start >> 1];
    bool reversed = g->start & 1;
    g->frame = reversed ? half_edge_frame(sc->graph, 2 * s->edge + 1) : s->frame;
    g->from = reversed ? s->frame.length - s->to : s->from;
    g->to = reversed ? s->frame.length - s->from : s->to;
    g->end_point[0] = s->end_point[reversed];
    g->end_point[1] = s->end_point[!reversed];
    g->limits = edge_limits(sc->graph, s->edge);
    g->next = -1;
    g->onward = 0;
    g->end_cap2 = HUGE_VAL;
    link_end(p, sc, index, 0, g);
    link_end(p, sc, index, 1, g);
}

/* The leg's largest radius: enough for its old discs, and for one pair to serve several legs like
 * those nearby, but within the shard, by a hundredth for the allowance. */
static double choose_reach(const patch *p, const shard_cover *sc, int index) {
    const leg *g = &p->leg[index];
    const span *s = &sc->span.at[g->start >> 1];
    double old2 = 0, lengths = 0;
    for (int i = 0; i < s->count; i++)
        old2 = vf_max(old2, vf_max(s->piece[i].radius2[0], s->piece[i].radius2[1]));
    int first = index > 2 ? index - 2 : 0,
        end = index + 3 < p->leg_count ? index + 3 : p->leg_count;
    for (int i = first; i < end; i++)
        lengths += p->leg[i].to - p->leg[i].from;
    double reach = vf_max(REACH_OF_OLD * sqrt(old2), REACH_OF_LENGTH * lengths / (end - first));
    reach *= p->reach;
    box extent = frame_box(&g->frame, g->from, g->to, 0);
    EACH_AXIS(k)
    reach = vf_min(reach, 0.99 * vf_min(extent.low.c[k] - sc->bounds.low.c[k],
                                        sc->bounds.high.c[k] - extent.high.c[k]));
    return vf_min(reach, sc->graph->max_radius);
}

typedef struct seen_sites {
    vf_point_table table;
    const point *site[PATCH_SITES];
    int32_t count;
} seen_sites;

static bool is_first_seen(seen_sites *seen, const point *site) {
    vf_lookup lookup = vf_lookup_begin(&seen->table, point_hash(*site));
    while (vf_lookup_next(&lookup))
        if (same_point(*seen->site[lookup.item], *site))
            return false;
    seen->site[seen->count] = site;
    vf_lookup_put(&lookup, seen->count++);
    return true;
}

/* Counts the sites that go when the patch's pieces do. One that a fixed piece also uses stays; it
 * is still nearest where it was, so it is found among its leg's nearby sites. Those of the legs
 * that were given up may not be, so they are listed first. */
static int count_old_sites(const patch *p, const shard_cover *sc) {
    seen_sites seen;
    uint32_t slots[VF_POINT_TABLE_SLOTS(PATCH_SITES)] = {0};
    seen.table = vf_point_table_in(slots, PATCH_SITES);
    seen.count = 0;
    for (const leg *g = p->leg + p->leg_count; g < p->leg + p->chosen_count; g++) {
        const span *s = &sc->span.at[g->start >> 1];
        for (int k = 0; k < 2 * s->count; k++)
            is_first_seen(&seen, &s->piece[k >> 1].site[k & 1]);
    }
    int count = 0;
    for (const leg *g = p->leg; g < p->leg + p->leg_count; g++) {
        const span *s = &sc->span.at[g->start >> 1];
        for (const piece *old = s->piece; old < s->piece + s->count; old++) {
            for (int side = LEFT; side <= RIGHT; side++)
                count += !sites_hold(&g->nearby, old->site[side]) &&
                         is_first_seen(&seen, &old->site[side]);
        }
    }
    return count;
}

static void find_anchors(patch *p) {
    p->anchor_count = 0;
    for (int i = p->leg_count - 1; i >= 0; i--)
        for (int side = 0; side < 2; side++) {
            const leg *g = &p->leg[i];
            if (!g->fixed[side] || g->nearby.count == 0)
                continue;
            double s = side ? g->to : g->from, range = least_range2(&g->nearby, s);
            disc circle = {g->end_point[side], frame_radius2(&g->frame, s, range)};
            p->anchor[p->anchor_count++] = (anchor){circle, i};
        }
}

bool patch_prepare(patch *p, const shard_cover *sc, int first) {
    for (int i = first; i < p->leg_count; i++)
        orient(p, sc, i, &p->leg[i]);
    for (int i = p->leg_count - 1; i >= first; i--) {
        leg *g = &p->leg[i];
        g->reach = choose_reach(p, sc, i);
        if (!leg_find_envelope(p, sc, g))
            return false;
    }
    find_anchors(p);
    p->cost = count_old_sites(p, sc);
    return true;
}
