/* The patch of a walk: spans along a chain, with their side branches and facing walls. */
#include "core/solver/search/patch/patch.h"

#define OVERLAP_BEHIND 1
#define OVERLAP_AHEAD 2
#define MOST_BRANCHES 6

void patch_begin(patch *p) {
    p->mark++;
    p->leg_count = p->chosen_count = 0;
}

void patch_add(patch *p, tile_cover *tc, int32_t start) {
    span *s = &tc->span.at[start >> 1];
    s->mark = p->mark;
    s->leg = p->leg_count;
    p->leg[p->leg_count].kept = 0;
    p->leg[p->leg_count++].start = start;
    p->chosen_count = p->leg_count;
}

void patch_shorten(patch *p, tile_cover *tc, int count) {
    while (p->leg_count > count)
        tc->span.at[p->leg[--p->leg_count].start >> 1].mark = 0;
}

static bool is_free(const patch *p, const tile_cover *tc, int32_t end) {
    return tc->span.at[end >> 1].owned && tc->span.at[end >> 1].mark != p->mark;
}

/* The free ends that meet `end`, with the one to go on by last. */
static int branches_at(const patch *p, const tile_cover *tc, int32_t end, int round,
                       vf_random *random, int32_t branch[MOST_BRANCHES]) {
    int count = 0, best = 0;
    uint32_t lowest = UINT32_MAX;
    for (int32_t other = next_end(tc, end), seen = 0; other != end && seen < MOST_BRANCHES;
         other = next_end(tc, other), seen++) {
        if (!is_free(p, tc, other))
            continue;
        uint32_t rank =
            vf_random_below(random, 1024) + 1024 * (tc->span.at[other >> 1].visits > round);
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
static int32_t back_up(const patch *p, const tile_cover *tc, int32_t start, int most, int overlap,
                       int round, vf_random *random) {
    int32_t branch[MOST_BRANCHES];
    for (int steps = 0; steps < most && overlap > 0; steps++) {
        int count = branches_at(p, tc, start, round, random, branch);
        if (count == 0)
            break;
        start = branch[count - 1] ^ 1;
        overlap -= tc->span.at[start >> 1].visits > round;
    }
    return start;
}

/* A span that runs beside this one, nearer than either is long, or -1. In such a corridor neither
 * wall can lose a pair unless the other does. */
static int32_t facing_wall(const patch *p, const tile_cover *tc, int32_t start, double corridor,
                           vf_random *random) {
    const span *s = &tc->span.at[start >> 1];
    double length = s->to - s->from, clearance = tc->graph->edge.at[s->edge].clearance;
    if (clearance > corridor * length && clearance < HUGE_VAL)
        return -1;
    point probe = frame_point(&s->frame, s->from + length * (0.15 + 0.7 * vf_random_unit(random)));
    double nearest2 = square(corridor * length);
    int32_t found = -1;
    tree_walk walk;
    tree_walk_start(&walk, &tc->tree);
    for (int leaves = 0; leaves < 16 && tree_next_in_disc(&walk, probe, nearest2); leaves++)
        for (size_t i = walk.first; i < walk.end; i++) {
            int32_t index = tc->tree.entry[i].item;
            const span *other = &tc->span.at[index];
            if (other->edge == s->edge || box_distance2(&other->extent, probe) >= nearest2)
                continue;
            offset at = frame_offset(&other->frame, probe);
            double gap2 = square(at.h) + square(at.t - vf_clamp(at.t, other->from, other->to));
            if (gap2 < nearest2) {
                nearest2 = gap2;
                found = index;
            }
        }
    if (found < 0 || !is_free(p, tc, 2 * found))
        return -1;
    bool alike = dot(tc->span.at[found].frame.along, s->frame.along) > 0;
    return 2 * found + ((start & 1) ^ !alike);
}

static bool meets(const tile_cover *tc, int32_t end, int32_t index) {
    const span *s = &tc->span.at[index];
    point at = tc->span.at[end >> 1].end_point[end & 1];
    return same_point(at, s->end_point[0]) || same_point(at, s->end_point[1]);
}

void patch_choose_walk(patch *p, tile_cover *tc, int32_t seed, int size, double corridor, int round,
                       vf_random *random) {
    patch_begin(p);
    int32_t start = 2 * seed + (int32_t)vf_random_below(random, 2), branch[MOST_BRANCHES];
    start = back_up(p, tc, start, size - 2, OVERLAP_BEHIND, round, random);
    bool seed_taken = false;
    for (int overlap = OVERLAP_AHEAD;;) {
        patch_add(p, tc, start);
        seed_taken |= start >> 1 == seed;
        overlap -= seed_taken && tc->span.at[start >> 1].visits > round;
        int32_t facing = facing_wall(p, tc, start, corridor, random);
        if (facing >= 0 && !meets(tc, start ^ 1, facing >> 1))
            patch_add(p, tc, facing);
        int count = branches_at(p, tc, start ^ 1, round, random, branch);
        if (count == 0 || overlap == 0 || p->leg_count >= size ||
            p->leg_count + count >= PATCH_LEGS)
            break;
        for (int i = 0; i + 1 < count; i++)
            if (is_free(p, tc, branch[i]) && branch[i] >> 1 != branch[count - 1] >> 1)
                patch_add(p, tc, branch[i]);
        start = branch[count - 1];
    }
}
