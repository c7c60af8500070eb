/* A leg's obstacles: the fixed discs and unguarded edges that lie where its new sites could stand.
 */
#include "core/solver/cover/standing.h"
#include "core/solver/search/patch/patch.h"

typedef struct leg_region {
    const leg *leg;
    double radius[LEG_SITES + 1]; /* of the leg's corner discs */
    double reach;
} leg_region;

static inline bool reaches_into(const leg_region *t, disc d) {
    double radius = sqrt(vf_max(d.radius2, 0));
    bool meets = t->leg->corner_count == 0;
    for (int k = 0; k < t->leg->corner_count; k++)
        meets |= distance2(t->leg->corner[k].centre, d.centre) < square(t->radius[k] + radius);
    return meets;
}

typedef struct disc_search {
    const leg_region *region;
    obstacles *found;
} disc_search;

/* The edges at a vertex each have a disc there, and the widest does for all. */
static bool note_standing_disc(void *context, disc d, int32_t edge) {
    (void)edge;
    const disc_search *search = context;
    obstacles *found = search->found;
    for (disc *known = found->disc; known < found->disc + found->disc_count; known++)
        if (same_point(known->centre, d.centre)) {
            known->radius2 = vf_max(known->radius2, d.radius2);
            return true;
        }
    found->disc[found->disc_count] = d;
    found->disc_count += reaches_into(search->region, d);
    return found->disc_count < LEG_DISCS;
}

static bool find_standing_discs(const leg_region *t, const standing *st, box region,
                                obstacles *found) {
    box corners = t->leg->corner_count ? box_empty() : region;
    for (int k = 0; k < t->leg->corner_count; k++)
        corners = box_union(corners, box_around(t->leg->corner[k].centre, t->radius[k]));
    EACH_AXIS(k) {
        region.low.c[k] = vf_max(region.low.c[k], corners.low.c[k]);
        region.high.c[k] = vf_min(region.high.c[k], corners.high.c[k]);
    }
    return standing_visit_discs(st, &region, note_standing_disc, &(disc_search){t, found});
}

static bool find_discs(const leg_region *t, const shard_cover *sc, obstacles *found) {
    const leg *g = t->leg;
    box region =
        box_union(box_around(g->end_point[0], t->reach), box_around(g->end_point[1], t->reach));
    found->disc_count = 0;
    if (sc->graph->standing && !find_standing_discs(t, sc->graph->standing, region, found))
        return false;
    /* Tests run from the last disc back, and the nearest are the likeliest to fail. */
    for (int i = g->neighbour_count - 1; i >= 0; i--) {
        const span *s = &sc->span.at[g->neighbour[i]];
        if (!boxes_meet(&s->extent, &region) || s->count == 0)
            continue;
        if (found->disc_count + s->count >= LEG_DISCS)
            return false;
        for (int k = 0; k <= s->count; k++) {
            found->disc[found->disc_count] = span_disc(s, k);
            found->disc_count += reaches_into(t, found->disc[found->disc_count]);
        }
    }
    return true;
}

static void note_barrier(const leg_region *t, const point ends[2], obstacles *found) {
    const leg *g = t->leg;
    offset a = frame_offset(&g->frame, ends[0]), z = frame_offset(&g->frame, ends[1]);
    if (vf_min(a.h, z.h) < t->reach && vf_max(a.h, z.h) > -t->reach &&
        vf_min(a.t, z.t) < g->to + t->reach && vf_max(a.t, z.t) > g->from - t->reach &&
        vf_max(fabs(a.h), fabs(z.h)) > 4 * g->limits.noise && found->barrier_count < PATCH_LEGS)
        found->barrier[found->barrier_count++] = (barrier){{a.t, a.h}, {z.t - a.t, z.h - a.h}};
}

/* Guarded edges are no barriers: a site beyond one would lie in its discs. */
static void find_barriers(const leg_region *t, const patch *p, const shard_cover *sc,
                          obstacles *found) {
    const leg *g = t->leg;
    found->barrier_count = 0;
    for (const leg *later = g + 1; later < p->leg + p->leg_count; later++)
        note_barrier(t, later->end_point, found);
    for (int i = 0; i < g->neighbour_count; i++)
        if (sc->span.at[g->neighbour[i]].count == 0)
            note_barrier(t, sc->span.at[g->neighbour[i]].end_point, found);
}

bool find_obstacles(const patch *p, const shard_cover *sc, int index, bool anchors,
                    obstacles *found) {
    const leg *g = &p->leg[index];
    leg_region t;
    t.leg = g;
    t.reach = g->corner_count ? 0 : g->reach;
    for (int k = 0; k < g->corner_count; k++) {
        t.radius[k] = sqrt(g->corner[k].radius2);
        t.reach = vf_max(t.reach, t.radius[k]);
    }
    t.reach = vf_min(t.reach, g->reach) + 2 * frame_sag(&g->frame, 0.5 * g->frame.length);
    found->anchor_count = 0;
    for (int i = 0; anchors && i < p->anchor_count && p->anchor[i].leg > index; i++)
        if (reaches_into(&t, p->anchor[i].circle))
            found->anchor[found->anchor_count++] = p->anchor[i];
    find_barriers(&t, p, sc, found);
    return find_discs(&t, sc, found);
}
