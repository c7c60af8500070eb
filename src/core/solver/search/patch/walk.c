/* The patch of a walk: spans along a chain, with their side branches and facing banks. */
#include "core/solver/search/patch/patch.h"

/* Visited spans that a walk takes in, so that the joint with the last walk is made anew. */
#define OVERLAP_BEHIND 1
/* The same at its end, where it needs two more to meet the fixed circle. */
#define OVERLAP_AHEAD 3
/* At one vertex. A fan's would fill the patch. */
#define MOST_BRANCHES 6
/* Searched for a facing bank, nearest first. Missing one only loses a gain. */
#define MOST_SPANS 48

void patch_begin(patch *p) {
    p->mark++;
    p->leg_count = p->chosen_count = 0;
}

void patch_add(patch *p, shard_cover *sc, int32_t start) {
    span *s = &sc->span.at[start >> 1];
    assert(s->owned && p->leg_count < PATCH_LEGS);
    s->mark = p->mark;
    s->leg = p->leg_count;
    leg *g = &p->leg[p->leg_count++];
    g->start = start;
    g->kept = 0;
    /* A walk asks for these two even if it gives the patch up before that is prepared. */
    g->next = -1;
    g->fixed[1] = false;
    p->chosen_count = p->leg_count;
}

void patch_shorten(patch *p, shard_cover *sc, int count) {
    while (p->leg_count > count)
        sc->span.at[p->leg[--p->leg_count].start >> 1].mark = 0;
}

static bool is_free(const patch *p, const shard_cover *sc, int32_t end) {
    return sc->span.at[end >> 1].owned && sc->span.at[end >> 1].mark != p->mark;
}

/* The free ends that meet `end`, with the one to go on by last. */
static int branches_at(const patch *p, const shard_cover *sc, int32_t end, int round,
                       vf_random *random, int32_t branch[MOST_BRANCHES]) {
    int count = 0, best = 0;
    uint32_t lowest = UINT32_MAX;
    for (int32_t other = next_end(sc, end), seen = 0; other != end && seen < MOST_BRANCHES;
         other = next_end(sc, other), seen++) {
        if (!is_free(p, sc, other))
            continue;
        uint32_t rank =
            vf_random_below(random, 1024) + 1024 * (sc->span.at[other >> 1].visits > round);
        if (rank < lowest) {
            lowest = rank;
            best = count;
        }
        branch[count++] = other;
    }
    if (count > 0) {
        int32_t onward = branch[best];
        branch[best] = branch[count - 1];
        branch[count - 1] = onward;
    }
    return count;
}

/* Backs up from `start` over spans that are still to be visited, and a few more. */
static int32_t back_up(const patch *p, const shard_cover *sc, int32_t start, int most, int overlap,
                       int round, vf_random *random) {
    int32_t branch[MOST_BRANCHES];
    for (int steps = 0; steps < most && overlap > 0; steps++) {
        int count = branches_at(p, sc, start, round, random, branch);
        if (count == 0)
            break;
        start = branch[count - 1] ^ 1;
        overlap -= sc->span.at[start >> 1].visits > round;
    }
    return start;
}

/* A span that runs beside this one, nearer than either is long, or -1. In such a corridor neither
 * bank can lose a pair unless the other does. */
static int32_t facing_bank(const patch *p, const shard_cover *sc, int32_t start, double corridor,
                           vf_random *random) {
    const span *s = &sc->span.at[start >> 1];
    double length = s->to - s->from, clearance = sc->graph->edge.at[s->edge].clearance;
    if (clearance > corridor * length && clearance < HUGE_VAL)
        return -1;
    /* Away from the ends, where the nearest span is just the next one. */
    point probe = frame_point(&s->frame, s->from + length * (0.15 + 0.7 * vf_random_unit(random)));
    double nearest2 = square(corridor * length);
    int32_t found = -1;
    tree_walk walk;
    tree_walk_start(&walk, &sc->tree);
    for (int seen = 0; seen < MOST_SPANS && tree_next_in_disc(&walk, probe, nearest2); seen++) {
        const span *other = &sc->span.at[span_reached(&walk)];
        offset at = frame_offset(&other->frame, probe);
        double gap2 = square(at.h) + square(at.t - vf_clamp(at.t, other->from, other->to));
        if (other->edge != s->edge && gap2 < nearest2) {
            nearest2 = gap2;
            found = span_reached(&walk);
        }
    }
    if (found < 0 || !is_free(p, sc, 2 * found))
        return -1;
    bool alike = dot(sc->span.at[found].frame.along, s->frame.along) > 0;
    return 2 * found + ((start & 1) ^ !alike);
}

static bool meets(const shard_cover *sc, int32_t end, int32_t index) {
    const span *s = &sc->span.at[index];
    point at = sc->span.at[end >> 1].end_point[end & 1];
    return same_point(at, s->end_point[0]) || same_point(at, s->end_point[1]);
}

void patch_choose_walk(patch *p, shard_cover *sc, int32_t seed, int size, double corridor,
                       int round, vf_random *random) {
    patch_begin(p);
    int32_t start = 2 * seed + (int32_t)vf_random_below(random, 2), branch[MOST_BRANCHES];
    start = back_up(p, sc, start, size - 2, OVERLAP_BEHIND, round, random);
    bool seed_taken = false;
    for (int overlap = OVERLAP_AHEAD;;) {
        patch_add(p, sc, start);
        seed_taken |= start >> 1 == seed;
        overlap -= seed_taken && sc->span.at[start >> 1].visits > round;
        int32_t facing = facing_bank(p, sc, start, corridor, random);
        if (facing >= 0 && !meets(sc, start ^ 1, facing >> 1))
            patch_add(p, sc, facing);
        int count = branches_at(p, sc, start ^ 1, round, random, branch);
        if (count == 0 || overlap == 0 || p->leg_count >= size ||
            p->leg_count + count >= PATCH_LEGS)
            break;
        for (int i = 0; i + 1 < count; i++)
            if (is_free(p, sc, branch[i]) && branch[i] >> 1 != branch[count - 1] >> 1)
                patch_add(p, sc, branch[i]);
        start = branch[count - 1];
    }
}
