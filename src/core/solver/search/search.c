/* The moves that save sites: walks along chains, and spots where edges crowd. */
#include "core/solver/search/searcher.h"

/* Of a span's length. In a wider corridor a walk does better along one bank. */
#define NARROW_CORRIDOR 0.03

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

static bool is_worth_a_walk(const patch *p, const shard_cover *sc, double least) {
    int pieces = 0;
    for (int i = 0; i < p->leg_count; i++)
        pieces += sc->span.at[p->leg[i].start >> 1].count;
    return pieces >= least * p->leg_count;
}

static void walk_through(searcher *s, int32_t seed, int round, const pass_settings *settings) {
    patch *p = &s->beam->patch;
    span *spans = s->shard_cover->span.at;
    bool hasty = settings->hasty;
    const walk_style *style = round > 0 ? settings->styles.later_walk : settings->styles.first_walk;
    s->beam->style = style->beam;
    /* A span's first walk gains the most, so if that fails it is tried with ever smaller patches.
     */
    for (int size = style->legs;; size /= 2) {
        patch_choose_walk(p, s->shard_cover, seed, size, NARROW_CORRIDOR, round, &s->beam->random);
        if (!is_worth_a_walk(p, s->shard_cover, style->worth) || try_patch(s, 0) || hasty ||
            size < 4 || round > 0)
            break;
    }
    /* The leg at which a walk was shortened would stop the next one too. */
    if (p->leg_count < p->chosen_count) {
        span *dead_end = &spans[p->leg[p->leg_count].start >> 1];
        dead_end->visits = dead_end->visits > round ? dead_end->visits : round + 1;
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
    const shard_cover *sc = s->shard_cover;
    for (int round = 0; round < settings->visits; round++)
        for (size_t i = 0; i < sc->span.count && may_go_on(s); i++) {
            int32_t seed = sc->tree.entry[i].item;
            s->step += round + 1 == settings->visits;
            while (sc->span.at[seed].owned && sc->span.at[seed].visits <= round)
                walk_through(s, seed, round, settings);
        }
}

static void rework_spots(searcher *s, const pass_settings *settings) {
    shard_cover *sc = s->shard_cover;
    vf_random *random = &s->beam->random;
    const spot_style *style =
        settings->spots > 0 ? settings->styles.spot : settings->styles.crowded_spot;
    s->beam->style = style->beam;
    for (size_t i = 0; i < sc->span.count && may_go_on(s); i++) {
        int32_t seed = sc->tree.entry[i].item;
        const span *here = &sc->span.at[seed];
        s->step++;
        int pieces = here->owned && !is_at_limit(sc, here) ? here->count : 0;
        /* An edge with one piece has little left to save. */
        double moves = settings->spots * (pieces == 1 ? 0.5 : pieces) +
                       settings->crowded_spots * (pieces > 2 ? pieces - 2 : 0);
        for (int k = (int)(moves + vf_random_unit(random)); k > 0; k--) {
            patch_choose_spot(
                &s->beam->patch, sc, seed,
                style->fewest + (int)vf_random_below(random, (uint32_t)style->further), random);
            s->beam->afresh = vf_random_unit(random) < settings->heat;
            if (s->beam->patch.leg_count <= style->legs)
                try_patch(s, s->beam->afresh);
        }
    }
    s->beam->afresh = false;
}

double search_shard_cover(vf_run *run, const pass_settings *settings, double most_work,
                          shard_cover *sc, beam *s, pass_progress *progress,
                          pass_outcome *outcome) {
    searcher self = {.run = run,
                     .shard_cover = sc,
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
