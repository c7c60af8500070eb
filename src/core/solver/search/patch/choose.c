/* Which spans make a patch, and in what order. */
#include "core/solver/search/patch/patch.h"

#define CORRIDOR_WIDTH 0.2 /* of a span's length */
#define OVERLAP_BEHIND 1
#define OVERLAP_AHEAD 2
#define MOST_BRANCHES 6

void patch_begin(patch *p) {
    p->mark++;
    p->leg_count = 0;
}

void patch_add(patch *p, board *b, int32_t start) {
    span *s = &b->span.at[start >> 1];
    s->mark = p->mark;
    s->leg = p->leg_count;
    p->leg[p->leg_count].kept = 0;
    p->leg[p->leg_count++].start = start;
}

static bool is_free(const patch *p, const board *b, int32_t end) {
    return b->span.at[end >> 1].owned && b->span.at[end >> 1].mark != p->mark;
}

/* The free ends that meet `end`, with the one to go on by last. */
static int branches_at(const patch *p, const board *b, int32_t end, int round, vf_random *random,
                       int32_t branch[MOST_BRANCHES]) {
    int count = 0, best = 0;
    uint32_t lowest = UINT32_MAX;
    for (int32_t other = board_around(b, end), seen = 0; other != end && seen < MOST_BRANCHES;
         other = board_around(b, other), seen++) {
        if (!is_free(p, b, other))
            continue;
        uint32_t rank =
            vf_random_below(random, 1024) + 1024 * (b->span.at[other >> 1].visits > round);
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
static int32_t back_up(const patch *p, const board *b, int32_t start, int most, int overlap,
                       int round, vf_random *random) {
    int32_t branch[MOST_BRANCHES];
    for (int steps = 0; steps < most && overlap > 0; steps++) {
        int count = branches_at(p, b, start, round, random, branch);
        if (count == 0)
            break;
        start = branch[count - 1] ^ 1;
        overlap -= b->span.at[start >> 1].visits > round;
    }
    return start;
}

/* A span that runs beside this one, nearer than either is long, or -1. In such a corridor neither
 * wall can lose a pair unless the other does. */
static int32_t facing_wall(const patch *p, const board *b, int32_t start, vf_random *random) {
    const span *s = &b->span.at[start >> 1];
    double length = s->to - s->from;
    point probe = frame_point(&s->frame, s->from + length * (0.15 + 0.7 * vf_random_unit(random)));
    double nearest2 = square(CORRIDOR_WIDTH * length);
    int32_t found = -1;
    tree_walk walk;
    tree_walk_start(&walk, &b->tree);
    for (int leaves = 0; leaves < 16 && tree_next_in_disc(&walk, probe, nearest2); leaves++)
        for (size_t i = walk.first; i < walk.end; i++) {
            int32_t index = b->tree.entry[i].item;
            const span *other = &b->span.at[index];
            if (other->edge == s->edge || box_distance2(&other->extent, probe) >= nearest2)
                continue;
            offset at = frame_offset(&other->frame, probe);
            double gap2 = square(at.h) + square(at.t - vf_clamp(at.t, other->from, other->to));
            if (gap2 < nearest2) {
                nearest2 = gap2;
                found = index;
            }
        }
    if (found < 0 || !is_free(p, b, 2 * found))
        return -1;
    bool alike = dot(b->span.at[found].frame.along, s->frame.along) > 0;
    return 2 * found + ((start & 1) ^ !alike);
}

static bool meets(const board *b, int32_t end, int32_t index) {
    const span *s = &b->span.at[index];
    point at = b->span.at[end >> 1].end_point[end & 1];
    return same_point(at, s->end_point[0]) || same_point(at, s->end_point[1]);
}

void patch_choose(patch *p, board *b, int32_t seed, int size, int round, vf_random *random) {
    patch_begin(p);
    int32_t start = 2 * seed + (int32_t)vf_random_below(random, 2), branch[MOST_BRANCHES];
    start = back_up(p, b, start, size - 2, OVERLAP_BEHIND, round, random);
    bool seed_taken = false;
    for (int overlap = OVERLAP_AHEAD;;) {
        patch_add(p, b, start);
        seed_taken |= start >> 1 == seed;
        overlap -= seed_taken && b->span.at[start >> 1].visits > round;
        int32_t facing = facing_wall(p, b, start, random);
        if (facing >= 0 && !meets(b, start ^ 1, facing >> 1))
            patch_add(p, b, facing);
        int count = branches_at(p, b, start ^ 1, round, random, branch);
        if (count == 0 || overlap == 0 || p->leg_count >= size ||
            p->leg_count + count >= PATCH_LEGS)
            break;
        for (int i = 0; i + 1 < count; i++)
            if (is_free(p, b, branch[i]) && branch[i] >> 1 != branch[count - 1] >> 1)
                patch_add(p, b, branch[i]);
        start = branch[count - 1];
    }
}
