/* The patch of a spot: the spans that use a few neighbouring sites. Where edges crowd, taking out
 * whole spans undoes too much for the search to put back. */
#include "core/solver/search/patch/patch.h"

/* Of the spots, centred on an edge. The rest are on a site, to reach those far from any. */
#define ON_EDGE_SHARE 0.8
/* Twice the largest spot, and a pair, so that the twins fit. */
#define MOST_SITES 26
/* Spans that may use them: four times the legs, as many turn out not to. */
#define MOST_USERS 128
/* Bounds a move's work in a fan, where every span's box holds the spot. */
#define MOST_SPANS 256

/* The sites nearest to a point, in order, and spans that may use them. */
typedef struct spot {
    point centre;
    int size, count, user_count;
    point site[MOST_SITES];
    double distance2[MOST_SITES];
    int32_t user[MOST_USERS];
} spot;

static double spot_radius2(const spot *s) {
    return s->count < s->size ? HUGE_VAL : s->distance2[s->count - 1];
}

static bool spot_has(const spot *s, point site) {
    for (int i = 0; i < s->count; i++)
        if (same_point(s->site[i], site))
            return true;
    return false;
}

static bool spot_offer(spot *s, point site) {
    double d2 = distance2(site, s->centre);
    if (d2 > spot_radius2(s))
        return false;
    if (spot_has(s, site))
        return true;
    int i = s->count < s->size ? s->count++ : s->size - 1;
    for (; i > 0 && s->distance2[i - 1] > d2; i--) {
        s->site[i] = s->site[i - 1];
        s->distance2[i] = s->distance2[i - 1];
    }
    s->site[i] = site;
    s->distance2[i] = d2;
    return true;
}

static bool spot_fill(spot *s, const shard_cover *sc, const span *seed) {
    for (int k = 0; k < 2 * seed->count; k++)
        spot_offer(s, span_site(seed, k));
    tree_walk walk;
    tree_walk_start(&walk, &sc->tree);
    for (int seen = 0; tree_next_in_disc(&walk, s->centre, 1.000001 * spot_radius2(s)); seen++) {
        const span *other = &sc->span.at[span_reached(&walk)];
        bool uses = false;
        for (int k = 0; k < 2 * other->count; k++)
            uses |= spot_offer(s, span_site(other, k));
        if (uses && other->owned && s->user_count < MOST_USERS)
            s->user[s->user_count++] = span_reached(&walk);
        if (seen == MOST_SPANS)
            return false;
    }
    return true;
}

static void spot_enlist(spot *s, const shard_cover *sc, point site) {
    box at = box_around(site, 0);
    tree_walk walk;
    tree_walk_start(&walk, &sc->tree);
    for (int seen = 0; seen < MOST_SPANS && tree_next_in_box(&walk, &at); seen++) {
        int32_t index = span_reached(&walk);
        const span *other = &sc->span.at[index];
        bool uses = false;
        for (int k = 0; other->owned && k < 2 * other->count; k++)
            uses |= same_point(span_site(other, k), site);
        for (int k = 0; uses && k < s->user_count; k++)
            uses = s->user[k] != index;
        if (uses && s->user_count < MOST_USERS)
            s->user[s->user_count++] = index;
    }
}

/* A site whose twin stays can only come back where it was, so twins go together. */
static void spot_add_twins(spot *s, const shard_cover *sc) {
    for (int i = 0; i < s->count; i++)
        for (int u = 0; u < s->user_count; u++) {
            const span *user = &sc->span.at[s->user[u]];
            for (int k = 0; k < 2 * user->count; k++)
                if (s->count < MOST_SITES && same_point(span_site(user, k), s->site[i]) &&
                    !spot_has(s, span_site(user, k ^ 1))) {
                    s->site[s->count++] = span_site(user, k ^ 1);
                    spot_enlist(s, sc, s->site[s->count - 1]);
                }
        }
}

static unsigned kept_sites(const spot *s, const span *user) {
    unsigned kept = 0;
    for (int k = 0; k < 2 * user->count; k++)
        kept |= (unsigned)!spot_has(s, span_site(user, k)) << k;
    return kept;
}

/* Drops the spans whose sites all stay. */
static void spot_settle(spot *s, const shard_cover *sc) {
    int count = 0;
    for (int i = 0; i < s->user_count && count < PATCH_LEGS; i++) {
        const span *user = &sc->span.at[s->user[i]];
        if (kept_sites(s, user) != (1U << 2 * user->count) - 1)
            s->user[count++] = s->user[i];
    }
    s->user_count = count;
}

/* A waiting span's end at this point, or -1; the span stops waiting. */
static int32_t take_at(spot *s, const shard_cover *sc, point at) {
    for (int i = 0; i < s->user_count; i++)
        for (int side = 0; side < 2; side++)
            if (same_point(sc->span.at[s->user[i]].end_point[side], at)) {
                int32_t end = 2 * s->user[i] + side;
                s->user[i] = s->user[--s->user_count];
                return end;
            }
    return -1;
}

/* A place to start a walk: an end that no other waiting span shares, if there is one. */
static int32_t take_loose(spot *s, const shard_cover *sc, vf_random *random) {
    int ends = 2 * s->user_count, first = (int)vf_random_below(random, (uint32_t)ends),
        chosen = first;
    for (int i = 0; i < ends; i++) {
        int end = (first + i) % ends, sharing = 0;
        point at = sc->span.at[s->user[end >> 1]].end_point[end & 1];
        for (int other = 0; other < ends; other++)
            sharing += same_point(sc->span.at[s->user[other >> 1]].end_point[other & 1], at);
        if (sharing == 1) {
            chosen = end;
            break;
        }
    }
    int32_t start = 2 * s->user[chosen >> 1] + (chosen & 1);
    s->user[chosen >> 1] = s->user[--s->user_count];
    return start;
}

void patch_choose_spot(patch *p, shard_cover *sc, int32_t seed, int size, vf_random *random) {
    const span *from = &sc->span.at[seed];
    spot s;
    s.size = size < MOST_SITES ? size : MOST_SITES;
    s.count = s.user_count = 0;
    if (from->count == 0 || vf_random_unit(random) < ON_EDGE_SHARE)
        s.centre = frame_point(&from->frame,
                               from->from + (from->to - from->from) * vf_random_unit(random));
    else
        s.centre = span_site(from, (int)vf_random_below(random, 2 * (uint32_t)from->count));
    patch_begin(p);
    if (!spot_fill(&s, sc, from))
        return;
    spot_add_twins(&s, sc);
    spot_settle(&s, sc);
    if (from->count == 0)
        s.user[s.user_count < PATCH_LEGS ? s.user_count++ : 0] = seed;
    for (int i = s.user_count - 1; i > 0; i--) {
        uint32_t k = vf_random_below(random, (uint32_t)i + 1);
        int32_t swapped = s.user[i];
        s.user[i] = s.user[k];
        s.user[k] = swapped;
    }
    while (s.user_count > 0) {
        int32_t start = -1;
        for (int i = p->leg_count - 1; i >= 0 && start < 0; i--) {
            int32_t end = p->leg[i].start ^ 1;
            start = take_at(&s, sc, sc->span.at[end >> 1].end_point[end & 1]);
        }
        if (start < 0)
            start = take_loose(&s, sc, random);
        patch_add(p, sc, start);
        p->leg[p->leg_count - 1].kept = kept_sites(&s, &sc->span.at[start >> 1]);
    }
}
