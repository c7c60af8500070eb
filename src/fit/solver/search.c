/* The moves on one board: close the open spans, walk along chains, then rework crowded spots. */
#include "fit/solver/pass.h"

#define MENDING_ATTEMPTS 16
#define PATIENT_SWEEPS 4
#define CLOSING_SWEEPS 40
#define MOST_LEAVES 32
#define MOVES_PER_POLL 16

static const beam_style spot_style = {
    .width = 4, .parents = 2, .bearings = 4, .tails = 4, .anchors = true, .window = 1.2};
static const beam_style mending_style = {
    .width = 8, .parents = 4, .bearings = 10, .tails = 16, .anchors = true, .window = 3};

typedef struct searcher {
    vf_run *run;
    board *board;
    beam *beam;
    int64_t saved;
    unsigned moves;
} searcher;

/* Equal counts are accepted too: drifting among them is what opens the way to lower ones. */
static bool try_patch(searcher *s, int extra_sites) {
    patch *p = &s->beam->patch;
    if (++s->moves % MOVES_PER_POLL == 0)
        vf_poll(s->run);
    if (p->leg_count == 0 || !patch_survey(p, s->board))
        return false;
    int cost = beam_improve(s->beam, s->board, p->cost + extra_sites);
    if (cost >= 0)
        s->saved += p->cost - cost;
    return cost >= 0;
}

static int open_legs(const searcher *s) {
    const patch *p = &s->beam->patch;
    int count = 0;
    for (int i = 0; i < p->leg_count; i++)
        count += s->board->span.at[p->leg[i].start >> 1].count == 0;
    return count;
}

static void try_around(searcher *s, int32_t seed, int attempt, int extra_sites) {
    beam *b = s->beam;
    int size = 1 + (int)vf_random_below(&b->random, 3 + (uint32_t)attempt);
    b->style = mending_style;
    if (attempt % 2 == 0)
        patch_choose(&b->patch, s->board, seed, size, 0, &b->random);
    else
        patch_choose_spot(&b->patch, s->board, seed, size, &b->random);
    if (b->patch.leg_count > 0 && s->board->span.at[seed].mark == b->patch.mark)
        try_patch(s, 3 * open_legs(s) + extra_sites);
}

/* Small and thrifty at first: a patch that may spend freely undoes the good pieces in it. */
static void close_span(searcher *s, int32_t seed) {
    for (int attempt = 0; attempt < MENDING_ATTEMPTS && s->board->span.at[seed].count == 0;
         attempt++)
        try_around(s, seed, attempt, attempt / 2);
}

static bool has_site_near(const span *s, point site, double distance) {
    for (int k = 0; k < 2 * s->count; k++) {
        double apart2 = distance2(span_site(s, k), site);
        if (apart2 > 0 && apart2 < distance * distance)
            return true;
    }
    return false;
}

static bool is_crowded(const board *b, int32_t index) {
    const span *s = &b->span.at[index];
    double spacing = 0.95 * net_limits(b->net, s->edge).spacing;
    for (int k = 0; k < 2 * s->count; k++) {
        box near = box_around(span_site(s, k), spacing);
        tree_walk walk;
        tree_walk_start(&walk, &b->tree);
        for (int leaves = 0; leaves < MOST_LEAVES && tree_next_in_box(&walk, &near); leaves++)
            for (size_t i = walk.first; i < walk.end; i++) {
                const span *other = &b->span.at[b->tree.entry[i].item];
                if (boxes_meet(&other->extent, &near) &&
                    has_site_near(other, span_site(s, k), spacing))
                    return true;
            }
    }
    return false;
}

static void spread_sites(searcher *s) {
    const board *b = s->board;
    int attempts = b->net->spacing_is_strict ? 12 * MENDING_ATTEMPTS : MENDING_ATTEMPTS / 4;
    for (int32_t i = 0; i < (int32_t)b->span.count && !vf_failed(s->run); i++)
        for (int attempt = 0; b->span.at[i].owned && attempt < attempts && is_crowded(b, i);
             attempt++)
            try_around(s, i, attempt % MENDING_ATTEMPTS, 1 + attempt / 16);
}

/* Opens the spans round one that would not close, to let it go first. */
static void make_way(searcher *s, int32_t seed) {
    patch *p = &s->beam->patch;
    patch_choose_spot(p, s->board, seed, 2 + (int)vf_random_below(&s->beam->random, 6),
                      &s->beam->random);
    for (int i = 0; i < p->leg_count; i++) {
        s->board->span.at[p->leg[i].start >> 1].count = 0;
        board_rewrite(s->board, p->leg[i].start >> 1);
    }
}

static void close_all(searcher *s) {
    const board *b = s->board;
    size_t first_open = 0;
    for (int sweep = 0; sweep < CLOSING_SWEEPS; sweep++) {
        size_t open = 0;
        for (int32_t i = 0; i < (int32_t)b->span.count && !vf_failed(s->run); i++) {
            if (!b->span.at[i].owned || b->span.at[i].count > 0)
                continue;
            open++;
            close_span(s, i);
            if (b->span.at[i].count == 0 && sweep >= PATIENT_SWEEPS) {
                make_way(s, i);
                close_span(s, i);
            }
        }
        first_open = sweep ? first_open : open;
        if (open == 0 || open > 2 * first_open + 20)
            return;
    }
}

static void walk_through(searcher *s, int32_t seed, int round, bool hasty) {
    patch *p = &s->beam->patch;
    span *spans = s->board->span.at;
    /* A span's first visit gains the most, so that one is not given up lightly. */
    for (int size = s->beam->style.legs;; size /= 2) {
        patch_choose(p, s->board, seed, size, round, &s->beam->random);
        if (try_patch(s, 0) || size < (hasty ? 8 : 4) || round > 0)
            break;
    }
    /* A leg that ended against an old circle deserves a walk of its own. */
    for (int i = 0; i < p->leg_count; i++) {
        span *walked = &spans[p->leg[i].start >> 1];
        if (walked->visits <= round &&
            (hasty || i == 0 || p->leg[i].next >= 0 || !p->leg[i].fixed[1]))
            walked->visits = round + 1;
    }
    if (spans[seed].visits <= round &&
        (spans[seed].mark == p->mark || vf_random_below(&s->beam->random, 2)))
        spans[seed].visits = round + 1;
}

static void walk_everywhere(searcher *s, const pass_plan *what) {
    const board *b = s->board;
    s->beam->style = what->walk_style;
    for (int round = 0; round < what->visits; round++)
        for (size_t i = 0; i < b->span.count && !vf_failed(s->run); i++) {
            int32_t seed = b->tree.entry[i].item;
            while (b->span.at[seed].owned && b->span.at[seed].visits <= round)
                walk_through(s, seed, round, what->hasty);
        }
}

/* In a hair-thin channel, rounding sets the distance between pairs, and no search changes that. */
static bool is_at_limit(const board *b, const span *s) {
    double lever = net_limits(b->net, s->edge).lever;
    return s->count > 2 &&
           s->piece[1].radius2[0] >
               square(0.1 * lever) * distance2(s->piece[1].site[LEFT], s->piece[1].site[RIGHT]);
}

static void rework_spots(searcher *s, const pass_plan *what) {
    board *b = s->board;
    vf_random *random = &s->beam->random;
    s->beam->style = spot_style;
    for (size_t i = 0; i < b->span.count && !vf_failed(s->run); i++) {
        int32_t seed = b->tree.entry[i].item;
        const span *here = &b->span.at[seed];
        int pieces = here->owned && !is_at_limit(b, here) ? here->count : 0;
        /* An edge with one piece has little left to give. */
        double moves = what->spots * (pieces == 1 ? 0.5 : pieces) +
                       what->crowded_spots * (pieces > 2 ? pieces - 2 : 0);
        for (int k = (int)(moves + vf_random_unit(random)); k > 0; k--) {
            patch_choose_spot(&s->beam->patch, b, seed,
                              what->spot_sites + (int)vf_random_below(random, 8), random);
            s->beam->style.afresh = vf_random_unit(random) < what->heat;
            try_patch(s, s->beam->style.afresh);
        }
    }
}

int64_t search_board(vf_run *run, const pass_plan *what, board *b, beam *s) {
    searcher self = {.run = run, .board = b, .beam = s};
    close_all(&self);
    walk_everywhere(&self, what);
    if (what->spots + what->crowded_spots > 0)
        rework_spots(&self, what);
    if (what->spread)
        spread_sites(&self);
    return self.saved;
}
