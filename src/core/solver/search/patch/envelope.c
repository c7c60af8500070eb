/* A leg's envelope: the fixed sites that are nearest somewhere along it. A site's squared range,
 * less s^2, is a straight line in s, so these make the lower envelope of their lines. */
#include "core/solver/cover/standing.h"
#include "core/solver/search/patch/patch.h"

/* The lower envelope of the fixed sites found so far along a leg. Line i is lowest from corner i
 * to corner i + 1. */
typedef struct envelope {
    leg *leg;
    int count;
    offset nearby[LEG_SITES];
    double corner[LEG_SITES + 1], range[LEG_SITES + 1];
    double reach, reach2, margin; /* nothing farther from the leg can matter */
    box region;
} envelope;

static void envelope_shrink(envelope *e, double reach) {
    const leg *g = e->leg;
    e->margin = 4 * (g->limits.stray + g->limits.noise) * reach;
    e->reach2 = reach * reach + e->margin;
    e->reach = reach + 2 * (g->limits.stray + g->limits.noise);
    double padding = e->reach + frame_sag(&g->frame, 0.5 * g->frame.length);
    e->region =
        box_union(box_around(g->end_point[0], padding), box_around(g->end_point[1], padding));
}

/* Puts in a line that lies below the corners first .. last. */
static void envelope_splice(envelope *e, offset at, int first, int last) {
    const leg *g = e->leg;
    double from = first == 0 ? g->from
                             : vf_clamp(handover(e->nearby[first - 1], at), e->corner[first - 1],
                                        e->corner[first]);
    double to = last == e->count
                    ? g->to
                    : vf_clamp(handover(at, e->nearby[last]), e->corner[last], e->corner[last + 1]);
    size_t after = (size_t)(e->count - last);
    if (after > 0 && last != first + 1) {
        memmove(e->nearby + first + 1, e->nearby + last, after * sizeof *e->nearby);
        memmove(e->corner + first + 2, e->corner + last + 1, after * sizeof *e->corner);
        memmove(e->range + first + 2, e->range + last + 1, after * sizeof *e->range);
    }
    e->count = first + 1 + (int)after;
    e->nearby[first] = at;
    e->corner[first] = from;
    e->corner[first + 1] = to;
    e->range[first] = range2(at, from);
    e->range[first + 1] = range2(at, to);
    double widest2 = 0;
    for (int i = 0; i <= e->count; i++)
        widest2 = vf_max(widest2, e->range[i]);
    if (widest2 + e->margin < e->reach2)
        envelope_shrink(e, sqrt(widest2));
}

/* Keeps the leg's nearby sites that touch the envelope: those on it, and their twins. */
static void envelope_filter(const envelope *e) {
    leg *g = e->leg;
    int kept = 0;
    for (int i = 0; i < g->nearby_count; i++) {
        bool touches = false;
        for (int k = 0; k <= e->count; k++)
            touches |= range2(g->nearby[i].at, e->corner[k]) <= e->range[k] + e->margin;
        g->nearby[kept] = g->nearby[i];
        kept += touches;
    }
    g->nearby_count = kept;
}

static bool envelope_admit(envelope *e, point site, offset at) {
    leg *g = e->leg;
    int first = -1, last = -1;
    for (int i = 0; i < g->nearby_count; i++)
        if (same_point(g->nearby[i].site, site))
            return true;
    if (g->nearby_count == LEG_SITES)
        envelope_filter(e);
    if (g->nearby_count == LEG_SITES || e->count + 1 == LEG_SITES)
        return false;
    g->nearby[g->nearby_count++] = (leg_site){at, site};
    for (int k = 0; k <= e->count; k++) {
        bool below = range2(at, e->corner[k]) < e->range[k];
        first = first < 0 && below ? k : first;
        last = below ? k : last;
    }
    if (first >= 0)
        envelope_splice(e, at, first, last);
    return true;
}

static inline bool envelope_add(envelope *e, point site) {
    leg *g = e->leg;
    offset at = frame_offset(&g->frame, site);
    double lowest = HUGE_VAL;
    for (int k = 0; k <= e->count; k++)
        lowest = vf_min(lowest, range2(at, e->corner[k]) - e->range[k]);
    return (lowest > e->margin) | (range2(at, vf_clamp(at.t, g->from, g->to)) > e->reach2) ||
           envelope_admit(e, site, at);
}

/* Whether a box comes within the reach of the leg; the second test matters for slanting ones. */
static inline bool envelope_reaches(const envelope *e, const box *extent) {
    const frame *f = &e->leg->frame;
    double across = 0, spread = 2 * e->reach, gap = -HUGE_VAL;
    EACH_AXIS(k) {
        across += f->normal.c[k] * (extent->low.c[k] + extent->high.c[k] - 2 * f->origin.c[k]);
        spread += fabs(f->normal.c[k]) * (extent->high.c[k] - extent->low.c[k]);
        gap = vf_max(gap, vf_max(extent->low.c[k] - e->region.high.c[k],
                                 e->region.low.c[k] - extent->high.c[k]));
    }
    return vf_max(gap, fabs(across) - spread) <= 0;
}

static inline bool envelope_meets(const envelope *e, const box *extent) {
    const frame *f = &e->leg->frame;
    bool meets = false;
    for (int k = 0; k <= e->count; k++)
        meets |= box_distance2(extent, moved(f->origin, f->along, e->corner[k])) <=
                 e->range[k] + e->margin;
    return meets;
}

static bool scan_leaf(patch *p, const shard_cover *sc, const tree_walk *walk, envelope *e) {
    leg *g = e->leg;
    p->work++;
    assert(walk->end - walk->first <= LEAF_SIZE);
    /* The quick test goes first over all, since it has no branch to guess. */
    int32_t near[LEAF_SIZE] = {0};
    int count = 0;
    for (size_t i = walk->first; i < walk->end; i++) {
        near[count] = sc->tree.entry[i].item;
        const span *s = &sc->span.at[near[count]];
        bool has_sites = (s->mark != p->mark) | (p->leg[s->leg].kept != 0);
        count += has_sites & envelope_reaches(e, &s->extent);
    }
    for (int i = 0; i < count; i++) {
        int32_t index = near[i];
        const span *s = &sc->span.at[index];
        if (!envelope_meets(e, &s->extent))
            continue;
        if (s->mark == p->mark) {
            for (unsigned kept = p->leg[s->leg].kept; kept; kept &= kept - 1)
                if (!envelope_add(e, span_site(s, __builtin_ctz(kept))))
                    return false;
            continue;
        }
        if (g->neighbour_count == LEG_NEIGHBOURS)
            return false;
        g->neighbour[g->neighbour_count++] = index;
        for (int k = 0; k < s->count; k++)
            if (!envelope_add(e, s->piece[k].site[LEFT]) ||
                !envelope_add(e, s->piece[k].site[RIGHT]))
                return false;
    }
    return true;
}

/* The sites nearest to the leg's middle come first, so that they shrink the search. */
static bool scan_standing(const standing *st, envelope *e) {
    const leg *g = e->leg;
    point middle = moved(g->frame.origin, g->frame.along, 0.5 * (g->from + g->to));
    double half = 0.5 * (g->to - g->from);
    for (const tree *t = st->sites; t < st->sites + SITE_TREES; t++) {
        tree_walk walk;
        tree_walk_start(&walk, t);
        while (tree_next_in_disc(&walk, middle, square(half + e->reach))) {
            const box *leaf = &t->node[tree_leaf_of(t, walk.first)];
            if (!envelope_reaches(e, leaf) || !envelope_meets(e, leaf))
                continue;
            for (const tree_entry *s = t->entry + walk.first; s < t->entry + walk.end; s++)
                if (st->site.at[s->item].present && !envelope_add(e, s->at))
                    return false;
        }
    }
    return true;
}

/* Starts at the leg's own leaf and climbs, so that near sites shrink the search early. */
bool leg_find_envelope(patch *p, const shard_cover *sc, leg *g) {
    envelope e;
    e.leg = g;
    e.count = 0;
    e.corner[0] = g->from;
    e.range[0] = HUGE_VAL;
    envelope_shrink(&e, g->reach + frame_sag(&g->frame, 0.5 * g->frame.length));
    g->nearby_count = g->neighbour_count = 0;
    if (sc->graph->standing && !scan_standing(sc->graph->standing, &e))
        return false;
    tree_walk walk;
    walk.tree = &sc->tree;
    walk.depth = 0;
    uint32_t own = (uint32_t)tree_leaf_of(&sc->tree, (size_t)sc->span.at[g->start >> 1].position);
    for (int height = 31 - __builtin_clz(own); height > 0; height--)
        walk.pending[walk.depth++] = (own >> (height - 1)) ^ 1;
    walk.pending[walk.depth++] = own;
    while (walk.depth > 0) {
        uint32_t node = walk.pending[--walk.depth];
        if (envelope_reaches(&e, &sc->tree.node[node]) && tree_walk_enter(&walk, node) &&
            !scan_leaf(p, sc, &walk, &e))
            return false;
    }
    envelope_filter(&e);
    g->end_range2 =
        vf_min(square(g->reach) + square(frame_sag(&g->frame, g->to)), e.range[e.count]);
    g->corner_count = e.count ? e.count + 1 : 0;
    for (int k = 0; k < g->corner_count; k++)
        g->corner[k] = (disc){frame_point(&g->frame, e.corner[k]),
                              frame_radius2(&g->frame, e.corner[k], e.range[k] + e.margin)};
    return true;
}

/* The envelope lies under the lines that are lowest at the two ends, so any other has to dip below
 * them at an end or where they cross. */
int keep_nearest(const leg *g, leg_site *sites, int count) {
    if (count <= 2)
        return count;
    int first = 0, last = 0;
    double at_from = HUGE_VAL, at_to = HUGE_VAL;
    for (int i = 0; i < count; i++) {
        double a = range2(sites[i].at, g->from), z = range2(sites[i].at, g->to);
        first = a < at_from ? i : first;
        last = z < at_to ? i : last;
        at_from = vf_min(a, at_from);
        at_to = vf_min(z, at_to);
    }
    offset a = sites[first].at, z = sites[last].at;
    double middle = a.t < z.t ? vf_clamp(handover(a, z), g->from, g->to) : g->from;
    double at_middle = vf_min(range2(a, middle), range2(z, middle));
    double widest = sqrt(vf_max(at_middle, vf_max(at_from, at_to)));
    double margin = 4 * (g->limits.stray + g->limits.noise) * widest;
    int kept = 0;
    for (int i = 0; i < count; i++) {
        offset at = sites[i].at;
        sites[kept] = sites[i];
        kept += (range2(at, g->from) <= at_from + margin) | (range2(at, g->to) <= at_to + margin) |
                (range2(at, middle) <= at_middle + margin);
    }
    return kept;
}
