/* The moves that save sites: walks along chains, and spots where edges crowd. */
#include "core/solver/search/searcher.h"

static const beam_style spot_style = {
    .width = 4, .parents = 2, .bearings = 4, .end_pairs = 4, .anchors = true, .window = 1.2};

void searcher_report(searcher *s) {
    double done = 0;
    if (s->progress && s->progress->total > 0) {
        size_t steps = s->step - s->steps_told;
        s->steps_told = s->step;
        done = (double)(atomic_fetch_add(&s->progress->steps, steps) + steps) /
               (double)s->progress->total;
        done = s->settings->progress_from * (1 - done) + s->settings->progress_to * done;
    }
    (void)vf_progress(s->run, done);
}

static void walk_through(searcher *s, int32_t seed, int round, bool hasty) {
    patch *p = &s->beam->patch;
    span *spans = s->tile_cover->span.at;
    /* A span's first walk gains the most, so if that fails it is tried with ever smaller patches.
     */
    for (int size = s->beam->style.legs;; size /= 2) {
        patch_choose_walk(p, s->tile_cover, seed, size, round, &s->beam->random);
        if (try_patch(s, 0) || hasty || size < 4 || round > 0)
            break;
    }
    /* The legs count as visited, but for dead ends at a fixed circle, which get a walk of their
     * own. */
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

static void walk_everywhere(searcher *s, const pass_settings *settings) {
    const tile_cover *tc = s->tile_cover;
    s->beam->style = settings->walk_style;
    for (int round = 0; round < settings->visits; round++)
        for (size_t i = 0; i < tc->span.count && may_go_on(s); i++) {
            int32_t seed = tc->tree.entry[i].item;
            s->step += round + 1 == settings->visits;
            while (tc->span.at[seed].owned && tc->span.at[seed].visits <= round)
                walk_through(s, seed, round, settings->hasty);
        }
}

static void rework_spots(searcher *s, const pass_settings *settings) {
    tile_cover *tc = s->tile_cover;
    vf_random *random = &s->beam->random;
    s->beam->style = spot_style;
    for (size_t i = 0; i < tc->span.count && may_go_on(s); i++) {
        int32_t seed = tc->tree.entry[i].item;
        const span *here = &tc->span.at[seed];
        s->step++;
        int pieces = here->owned && !is_at_limit(tc, here) ? here->count : 0;
        /* An edge with one piece has little left to save. */
        double moves = settings->spots * (pieces == 1 ? 0.5 : pieces) +
                       settings->crowded_spots * (pieces > 2 ? pieces - 2 : 0);
        for (int k = (int)(moves + vf_random_unit(random)); k > 0; k--) {
            patch_choose_spot(&s->beam->patch, tc, seed,
                              settings->spot_sites + (int)vf_random_below(random, 8), random);
            s->beam->style.afresh = vf_random_unit(random) < settings->heat;
            try_patch(s, s->beam->style.afresh);
        }
    }
}

double search_tile_cover(vf_run *run, const pass_settings *settings, double most_work,
                         tile_cover *tc, beam *s, pass_progress *progress, pass_outcome *outcome) {
    searcher self = {.run = run,
                     .tile_cover = tc,
                     .beam = s,
                     .most_work = most_work,
                     .settings = settings,
                     .progress = progress};
    s->patch.work = 0;
    close_all(&self, settings);
    walk_everywhere(&self, settings);
    if (settings->spots + settings->crowded_spots > 0)
        rework_spots(&self, settings);
    if (settings->spread)
        outcome->crowded += spread_sites(&self);
    searcher_report(&self);
    outcome->saved += self.saved;
    return (double)s->patch.work;
}
