/* The state of the search in one shard, and try_patch, by which every move ends. A kind of move
 * only has to choose its patch: solving it and keeping the cover valid are shared. */
#ifndef VF_SOLVER_SEARCH_SEARCHER_H
#define VF_SOLVER_SEARCH_SEARCHER_H

#include "core/solver/search/pass.h"

#define searcher_report SPACE(searcher_report)
#define close_all SPACE(close_all)
#define spread_sites SPACE(spread_sites)

/* A poll reads the clock, and this many moves take about a millisecond. */
#define MOVES_PER_POLL 16
/* Besides its pairs and leaves: choosing and preparing a patch take time too. */
#define WORK_OF_MOVE 25

typedef struct searcher {
    vf_run *run;
    shard_cover *shard_cover;
    beam *beam;
    int64_t saved;
    int64_t moves;
    double most_work;
    const pass_settings *settings;
    pass_progress *progress; /* may be NULL */
    size_t step, steps_told; /* in this shard */
} searcher;

/* Tells the progress, which is also the poll for cancellation. */
void searcher_report(searcher *s);

static inline bool may_go_on(const searcher *s) {
    return (double)s->beam->patch.work < s->most_work && !vf_failed(s->run);
}

/* Guards the chosen patch anew, if that takes at most `extra_sites` more than it has. An equal
 * count is accepted too: it shifts the circles, which opens the way to lower ones. */
static inline bool try_patch(searcher *s, int extra_sites) {
    patch *p = &s->beam->patch;
    p->work += WORK_OF_MOVE;
    p->reach = s->beam->style.reach;
    if (++s->moves % MOVES_PER_POLL == 0)
        searcher_report(s);
    if (p->leg_count == 0 || !patch_prepare(p, s->shard_cover, 0))
        return false;
    int cost = beam_improve(s->beam, s->shard_cover, extra_sites);
    if (cost >= 0)
        s->saved += p->cost - cost;
    return cost >= 0;
}

/* Whether a span's pairs are near their greatest leverage, as in a hair-thin channel. Rounding then
 * sets their number, and no move can lower it. */
static inline bool is_at_limit(const shard_cover *sc, const span *s) {
    double leverage = edge_limits(sc->graph, s->edge).leverage;
    return s->count > 2 &&
           s->piece[1].radius2[0] >
               square(0.1 * leverage) * distance2(s->piece[1].site[LEFT], s->piece[1].site[RIGHT]);
}

/* Looks for pairs for the open spans. */
void close_all(searcher *s, const pass_settings *settings);

/* Parts the sites that stand too close together. Returns the spans where it could not. */
int64_t spread_sites(searcher *s);

#endif
