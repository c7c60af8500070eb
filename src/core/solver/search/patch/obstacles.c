/* A leg's obstacles: the fixed discs and unguarded edges that lie where its new sites could stand.
 */
#include "core/solver/cover/standing.h"
#include "core/solver/search/patch/patch.h"

/* The leg's corner discs, for reading in lanes. */
typedef struct leg_region {
    const leg *leg;
    double centre[DIMS][LEG_SITES + 1 + LANES], radius[LEG_SITES + 1 + LANES];
    double reach;
} leg_region;

static inline bool reaches_into(const leg_region *t, disc d) {
    double radius = sqrt(vf_max(d.radius2, 0));
    lane_mask meets = {0};
    EACH_LANES(k, t->leg->corner_count)
        meets |= LANES_WHERE(lanes_distance2(POINTS_AT(t->centre, k), d.centre) <
                             lanes_square(lanes_at(t->radius + k) + radius));
    return (lane_bits(meets) != 0) | (t->leg->corner_count == 0);
}

static inline void note_disc(const leg_region *t, disc d, disc_list *found) {
    offer_disc(found, d);
    found->count += reaches_into(t, d);
}

typedef struct disc_search {
    const leg_region *region;
    disc_list *found;
} disc_search;

/* The edges at a vertex each have a disc there, and the widest does for all. */
static bool note_standing_disc(void *context, disc d, int32_t edge) {
    (void)edge;
    const disc_search *search = context;
    disc_list *found = search->found;
    for (int i = 0; i < found->count; i++)
        if (same_point(listed_centre(found, i), d.centre)) {
            found->radius2[i] = vf_max(found->radius2[i], d.radius2);
            return true;
        }
    note_disc(search->region, d, found);
    return found->count < LISTED_DISCS;
}

static bool find_standing_discs(const leg_region *t, const standing *st, box region,
                                disc_list *found) {
    box corners = t->leg->corner_count ? box_empty() : region;
    for (int k = 0; k < t->leg->corner_count; k++)
        corners = box_union(corners, box_around(t->leg->corner[k].centre, t->radius[k]));
    EACH_AXIS(k) {
        region.low.c[k] = vf_max(region.low.c[k], corners.low.c[k]);
        region.high.c[k] = vf_min(region.high.c[k], corners.high.c[k]);
    }
    return standing_visit_discs(st, &region, note_standing_disc, &(disc_search){t, found});
}

/* The divides of a row of kept points all have wide discs, hundreds of which reach every border.
 * A leg that was left alone for that would make all those divides give way. */
static bool find_discs(const leg_region *t, const shard_cover *sc, obstacles *all) {
    const leg *g = t->leg;
    disc_list *found = &all->discs;
    box region =
        box_union(box_around(g->end_point[0], t->reach), box_around(g->end_point[1], t->reach));
    found->count = 0;
    all->unlisted = NULL;
    if (sc->graph->standing && !find_standing_discs(t, sc->graph->standing, region, found)) {
        if (sc->graph->problem->given.fixed_count == 0)
            return false;
        found->count = 0;
        all->unlisted = sc->graph->standing;
    }
    for (int i = 0; i < g->neighbour_count; i++) {
        const span *s = &sc->span.at[g->neighbour[i]];
        if (!boxes_meet(&s->extent, &region) || s->count == 0)
            continue;
        if (found->count + s->count >= LISTED_DISCS)
            return false;
        for (int k = 0; k <= s->count; k++)
            note_disc(t, span_disc(s, k), found);
    }
    seal_discs(found);
    return true;
}

static inline void note_barrier(const leg_region *t, const point ends[2], barriers *found) {
    const leg *g = t->leg;
    offset a = frame_offset(&g->frame, ends[0]), z = frame_offset(&g->frame, ends[1]);
    found->from[0][found->count] = a.t;
    found->from[1][found->count] = a.h;
    found->along[0][found->count] = z.t - a.t;
    found->along[1][found->count] = z.h - a.h;
    found->count +=
        (vf_min(a.h, z.h) < t->reach) & (vf_max(a.h, z.h) > -t->reach) &
        (vf_min(a.t, z.t) < g->to + t->reach) & (vf_max(a.t, z.t) > g->from - t->reach) &
        (vf_max(fabs(a.h), fabs(z.h)) > 4 * g->limits.noise) & (found->count < PATCH_LEGS);
}

/* Guarded edges are no barriers: a site beyond one would lie in its discs. */
static void find_barriers(const leg_region *t, const patch *p, const shard_cover *sc,
                          barriers *found) {
    const leg *g = t->leg;
    found->count = 0;
    for (const leg *later = g + 1; later < p->leg + p->leg_count; later++)
        note_barrier(t, later->end_point, found);
    for (int i = 0; i < g->neighbour_count; i++)
        if (sc->span.at[g->neighbour[i]].count == 0)
            note_barrier(t, sc->span.at[g->neighbour[i]].end_point, found);
    /* Those past the end have no length. */
    for (int k = 0; k < 2; k++) {
        lanes_put(found->from[k] + found->count, (lanes){0});
        lanes_put(found->along[k] + found->count, (lanes){0});
    }
}

bool find_obstacles(const patch *p, const shard_cover *sc, int index, bool anchors,
                    obstacles *found) {
    const leg *g = &p->leg[index];
    leg_region t;
    t.leg = g;
    t.reach = g->corner_count ? 0 : g->reach;
    for (int i = 0; i < g->corner_count; i++) {
        EACH_AXIS(k) t.centre[k][i] = g->corner[i].centre.c[k];
        t.radius[i] = sqrt(g->corner[i].radius2);
        t.reach = vf_max(t.reach, t.radius[i]);
    }
    EACH_AXIS(k) lanes_put(t.centre[k] + g->corner_count, lanes_all(HUGE_VAL));
    lanes_put(t.radius + g->corner_count, (lanes){0});
    t.reach = vf_min(t.reach, g->reach) + 2 * frame_sag(&g->frame, 0.5 * g->frame.length);
    found->anchor_count = 0;
    for (int i = 0; anchors && i < p->anchor_count && p->anchor[i].leg > index; i++)
        if (reaches_into(&t, p->anchor[i].circle))
            found->anchor[found->anchor_count++] = p->anchor[i];
    find_barriers(&t, p, sc, &found->barriers);
    return find_discs(&t, sc, found);
}
