/* What lies where a leg's new sites could stand. */
#include "core/solver/search/patch/patch.h"

typedef struct territory {
    const leg *leg;
    double radius[LEG_LINES + 1]; /* of the leg's corner discs */
    double reach;
} territory;

static bool reaches_into(const territory *t, disc d) {
    double radius = sqrt(vf_max(d.radius2, 0));
    bool meets = t->leg->corner_count == 0;
    for (int k = 0; k < t->leg->corner_count; k++)
        meets |= distance2(t->leg->corner[k].centre, d.centre) < square(t->radius[k] + radius);
    return meets;
}

static bool find_discs(const territory *t, const board *b, hazards *found) {
    const leg *g = t->leg;
    box region =
        box_union(box_around(g->end_point[0], t->reach), box_around(g->end_point[1], t->reach));
    found->disc_count = 0;
    /* Tests run from the last disc back, and the nearest are the likeliest to fail. */
    for (int i = g->neighbour_count - 1; i >= 0; i--) {
        const span *s = &b->span.at[g->neighbour[i]];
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

static void note_wall(const territory *t, const point ends[2], hazards *found) {
    const leg *g = t->leg;
    offset a = frame_offset(&g->frame, ends[0]), z = frame_offset(&g->frame, ends[1]);
    if (vf_min(a.h, z.h) < t->reach && vf_max(a.h, z.h) > -t->reach &&
        vf_min(a.t, z.t) < g->to + t->reach && vf_max(a.t, z.t) > g->from - t->reach &&
        vf_max(fabs(a.h), fabs(z.h)) > 4 * g->limits.noise && found->wall_count < PATCH_LEGS)
        found->wall[found->wall_count++] = (wall){{a.t, a.h}, {z.t - a.t, z.h - a.h}};
}

/* Guarded edges need no walls: a site beyond one would lie in its discs. */
static void find_walls(const territory *t, const patch *p, const board *b, hazards *found) {
    const leg *g = t->leg;
    found->wall_count = 0;
    for (const leg *later = g + 1; later < p->leg + p->leg_count; later++)
        note_wall(t, later->end_point, found);
    for (int i = 0; i < g->neighbour_count; i++)
        if (b->span.at[g->neighbour[i]].count == 0)
            note_wall(t, b->span.at[g->neighbour[i]].end_point, found);
}

bool patch_scout(const patch *p, const board *b, int index, bool anchors, hazards *found) {
    const leg *g = &p->leg[index];
    territory t;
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
    find_walls(&t, p, b, found);
    return find_discs(&t, b, found);
}
