/* A leg's envelope: the fixed sites that are nearest somewhere along it. A site's squared range,
 * less s^2, is a straight line in s, so these make the lower envelope of their lines. */
#include "core/solver/cover/standing.h"
#include "core/solver/search/patch/patch.h"

/* Testing so many spans takes about as long as trying a pair, which is the unit of work. */
#define SPANS_PER_WORK 3
/* So few are tested in one or two steps, and thinning them out would cost more than it saves. */
#define FEW_SITES 2

/* Sites that are taken into the envelope at once. Each time costs about as much as a dozen more
 * of them, but narrows the search. */
#define BATCH 16

/* The lower envelope of the fixed sites found so far along a leg, by its corners. */
typedef struct envelope {
    leg *leg;
    int count; /* of its lines, which have one corner more */
    double corner[LEG_SITES + 1 + LANES], range[LEG_SITES + 1 + LANES];
    double reach, reach2, margin; /* nothing farther from the leg can matter */
    box region;
    point_list waiting; /* found, and not yet taken in */
    int spans_tested;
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

/* No site lies below the places past the last corner. */
static void envelope_seal(envelope *e) {
    lanes_put(e->corner + e->count + 1, (lanes){0});
    lanes_put(e->range + e->count + 1, lanes_all(-HUGE_VAL));
}

/* The first of the sites whose squared range at s is `least`. */
static inline offset site_at_range(const leg_sites *sites, double s, double least) {
    EACH_LANES(i, sites->count) {
        uint64_t found = lane_bits(LANES_WHERE(listed_range2(sites, i, s) == least));
        if (found)
            return listed_offset(sites, i + __builtin_ctzll(found));
    }
    return listed_offset(sites, 0); /* only if a range is not a number */
}

static inline offset nearest_at(const leg_sites *sites, double s) {
    return site_at_range(sites, s, least_range2(sites, s));
}

/* Where two lines of the envelope cross, either a third is lower, or that is a corner. False if the
 * corners are too many. */
static bool envelope_trace(envelope *e, const leg_sites *sites) {
    const leg *g = e->leg;
    offset line = nearest_at(sites, g->from), ahead[LEG_SITES];
    ahead[0] = nearest_at(sites, g->to);
    e->count = 0;
    e->range[0] = range2(line, g->from);
    int pending = line.t < ahead[0].t;
    while (pending > 0) {
        offset next = ahead[pending - 1];
        double s = vf_clamp(handover(line, next), e->corner[e->count], g->to);
        double here = range2(line, s), there = range2(next, s), least = least_range2(sites, s);
        if (e->count + pending + 1 == LEG_SITES)
            return false;
        if (least < vf_min(here, there)) {
            ahead[pending] = site_at_range(sites, s, least);
            if (line.t < ahead[pending].t && ahead[pending].t < next.t) {
                pending++;
                continue;
            }
        }
        e->corner[++e->count] = s;
        e->range[e->count] = vf_max(here, there);
        line = next;
        pending--;
    }
    e->corner[++e->count] = g->to;
    e->range[e->count] = range2(line, g->to);
    envelope_seal(e);
    return true;
}

/* A bit for each site from `first` on that is within the margin of the envelope at a corner. */
static inline uint64_t sites_touching(const leg_sites *sites, int first, const double *corner,
                                      const double *range, int corners, double margin) {
    uint64_t bits = 0;
    for (int i = first; i < sites->count && i < first + MASKED_SITES; i += LANES) {
        lane_mask touches = {0};
        for (int k = 0; k < corners; k++)
            touches |= LANES_WHERE(listed_range2(sites, i, corner[k]) <= range[k] + margin);
        bits |= lane_bits(touches) << (i - first);
    }
    return bits;
}

/* Takes in the waiting sites. The leg keeps those that touch the envelope: the ones on it, and
 * their twins. False if they are too many. */
static bool envelope_absorb(envelope *e) {
    leg *g = e->leg;
    leg_sites all;
    view_sites(&g->frame, &g->nearby, &e->waiting, &all);
    e->waiting.count = 0;
    if (all.count == 0)
        return true;
    if (!envelope_trace(e, &all))
        return false;
    double widest2 = 0;
    for (int k = 0; k <= e->count; k++)
        widest2 = vf_max(widest2, e->range[k]);
    if (widest2 + e->margin < e->reach2)
        envelope_shrink(e, sqrt(widest2));
    g->nearby.count = 0;
    for (int first = 0; first < all.count; first += MASKED_SITES)
        EACH_BIT(i, sites_touching(&all, first, e->corner, e->range, e->count + 1, e->margin)) {
            offset at = listed_offset(&all, first + (int)i);
            point site = listed_site(&all, first + (int)i);
            bool is_needless = range2(at, vf_clamp(at.t, g->from, g->to)) > e->reach2;
            for (int k = 0; k < g->nearby.count; k++)
                is_needless |= same_point(listed_site(&g->nearby, k), site);
            list_site(&g->nearby, at, site);
            g->nearby.count -= is_needless;
            if (g->nearby.count > LEG_SITES)
                return false;
        }
    return true;
}

/* A bit for each child whose box comes within the reach of the leg. The second test matters for a
 * slanting leg. */
static inline uint64_t children_in_reach(const envelope *e, const tree_node *n) {
    const frame *f = &e->leg->frame;
    uint64_t bits = children_in_box(n, &e->region), beside = 0;
    if (!bits)
        return 0;
    EACH_LANES(i, WAYS) {
        lanes across = {0}, spread = lanes_all(2 * e->reach);
        EACH_AXIS(k) {
            lanes low = lanes_at(n->low[k] + i), high = lanes_at(n->high[k] + i);
            across += f->normal.c[k] * (low + high - 2 * f->origin.c[k]);
            spread += fabs(f->normal.c[k]) * (high - low);
        }
        beside |= lane_bits(LANES_WHERE(lanes_abs(across) <= spread)) << i;
    }
    return bits & beside;
}

/* Whether a box reaches into the disc on any corner. */
static inline bool envelope_meets(const envelope *e, const box *extent) {
    const frame *f = &e->leg->frame;
    lane_mask meets = {0};
    EACH_LANES(i, e->count + 1) {
        lanes gap2 = {0};
        EACH_AXIS(k) {
            lanes at = f->origin.c[k] + f->along.c[k] * lanes_at(e->corner + i);
            gap2 += lanes_square(at - lanes_min(lanes_max(at, lanes_all(extent->low.c[k])),
                                                lanes_all(extent->high.c[k])));
        }
        meets |= LANES_WHERE(gap2 <= lanes_at(e->range + i) + e->margin);
    }
    return lane_bits(meets) != 0;
}

static inline bool scan_span(const patch *p, const shard_cover *sc, int32_t index, envelope *e) {
    leg *g = e->leg;
    const span *s = &sc->span.at[index];
    e->spans_tested++;
    if (s->mark == p->mark) {
        EACH_BIT(k, p->leg[s->leg].kept) {
            offer_point(&e->waiting, span_site(s, (int)k));
            e->waiting.count++;
        }
        return true;
    }
    if (g->neighbour_count == LEG_NEIGHBOURS)
        return false;
    bool meets = envelope_meets(e, &s->extent);
    g->neighbour[g->neighbour_count] = index;
    g->neighbour_count += meets;
    /* Few spans have more than two pieces, and a fixed count of steps is never guessed wrong. */
    int count = 2 * s->count & -(int)meets, at = e->waiting.count;
    for (int i = 0; i < 4; i++)
        EACH_AXIS(k) e->waiting.c[k][at + i] = span_site(s, i).c[k];
    for (int i = 4; i < count; i++)
        EACH_AXIS(k) e->waiting.c[k][at + i] = span_site(s, i).c[k];
    e->waiting.count += count;
    return true;
}

/* The spans under those of a node's children that are `wanted`. */
static bool scan_node(const patch *p, const shard_cover *sc, size_t node, uint64_t wanted,
                      envelope *e) {
    const tree *t = &sc->tree;
    size_t first = WAYS * node + 1;
    wanted &= children_in_reach(e, &t->node[node]);
    if (first < t->first_leaf) {
        EACH_BIT(i, wanted)
            if (!scan_node(p, sc, first + i, UINT64_MAX, e))
                return false;
        return true;
    }
    EACH_BIT(i, wanted)
        if (!scan_span(p, sc, t->entry[first + i - t->first_leaf].item, e))
            return false;
    return e->waiting.count < BATCH || envelope_absorb(e);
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
            box leaf = tree_box(t, walk.leaf);
            if (!boxes_meet(&e->region, &leaf) || !envelope_meets(e, &leaf))
                continue;
            for (const tree_entry *s = t->entry + walk.first; s < t->entry + walk.end; s++) {
                offer_point(&e->waiting, s->at);
                e->waiting.count += st->site.at[s->item].present;
            }
            if (e->waiting.count >= BATCH && !envelope_absorb(e))
                return false;
        }
    }
    return true;
}

/* Starts at the leg's own leaf and climbs, so that near sites shrink the search early. */
bool leg_find_envelope(patch *p, const shard_cover *sc, leg *g) {
    envelope e;
    e.leg = g;
    e.count = e.spans_tested = e.waiting.count = 0;
    e.corner[0] = g->from;
    e.range[0] = DBL_MAX;
    envelope_seal(&e);
    envelope_shrink(&e, g->reach + frame_sag(&g->frame, 0.5 * g->frame.length));
    g->nearby.count = g->neighbour_count = 0;
    if (sc->graph->standing && !scan_standing(sc->graph->standing, &e))
        return false;
    size_t node = sc->tree.first_leaf + (size_t)sc->span.at[g->start >> 1].position;
    bool ok = true;
    for (uint64_t done = 0; ok && node > 0; done = 1U << tree_way(node)) {
        node = tree_parent(node);
        ok = scan_node(p, sc, node, ~done, &e);
    }
    p->work += e.spans_tested / SPANS_PER_WORK;
    if (!ok || (e.waiting.count > 0 && !envelope_absorb(&e)))
        return false;
    seal_sites(&g->nearby);
    g->end_range2 = vf_min(square(g->reach) + square(frame_sag(&g->frame, g->to)),
                           least_range2(&g->nearby, g->to));
    g->corner_count = e.count ? e.count + 1 : 0;
    for (int k = 0; k < g->corner_count; k++)
        g->corner[k] = (disc){frame_point(&g->frame, e.corner[k]),
                              frame_radius2(&g->frame, e.corner[k], e.range[k] + e.margin)};
    return true;
}

/* The envelope lies under the lines that are lowest at the two ends, so any other has to dip below
 * them at an end or where they cross. */
void keep_nearest(const leg *g, leg_sites *sites) {
    if (sites->count <= FEW_SITES)
        return;
    offset a = nearest_at(sites, g->from), z = nearest_at(sites, g->to);
    double middle = a.t < z.t ? vf_clamp(handover(a, z), g->from, g->to) : g->from;
    double corner[] = {g->from, middle, g->to};
    double range[] = {range2(a, g->from), vf_min(range2(a, middle), range2(z, middle)),
                      range2(z, g->to)};
    double widest = sqrt(vf_max(range[1], vf_max(range[0], range[2])));
    double margin = 4 * (g->limits.stray + g->limits.noise) * widest;
    int kept = 0;
    for (int first = 0; first < sites->count; first += MASKED_SITES)
        EACH_BIT(i, sites_touching(sites, first, corner, range, 3, margin)) {
            int from = first + (int)i;
            sites->t[kept] = sites->t[from];
            sites->h[kept] = sites->h[from];
            sites->q[kept] = sites->q[from];
            EACH_AXIS(k) sites->c[k][kept] = sites->c[k][from];
            kept++;
        }
    sites->count = kept;
    seal_sites(sites);
}
