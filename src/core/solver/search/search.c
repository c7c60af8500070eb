/* The moves that save sites: walks along chains, and spots where edges crowd. */
#include "core/solver/search/searcher.h"

static const beam_style spot_style = {
    .width = 4, .parents = 2, .bearings = 4, .tails = 4, .anchors = true, .window = 1.2};

static void walk_through(searcher *s, int32_t seed, int round, bool hasty) {
    patch *p = &s->beam->patch;
    span *spans = s->board->span.at;
    /* A span's first visit gains the most, so that one is not given up lightly. */
    for (int size = s->beam->style.legs;; size /= 2) {
        patch_choose(p, s->board, seed, size, round, &s->beam->random);
        if (try_patch(s, 0) || hasty || size < 4 || round > 0)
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

void search_board(vf_run *run, const pass_plan *what, board *b, beam *s, pass_outcome *outcome) {
    searcher self = {.run = run, .board = b, .beam = s};
    close_all(&self);
    walk_everywhere(&self, what);
    if (what->spots + what->crowded_spots > 0)
        rework_spots(&self, what);
    if (what->spread)
        outcome->crowded += spread_sites(&self);
    outcome->saved += self.saved;
}
