/* What all the moves on one board share. */
#ifndef VF_SOLVER_SEARCH_SEARCHER_H
#define VF_SOLVER_SEARCH_SEARCHER_H

#include "core/solver/search/pass.h"

#define close_all SPACE(close_all)
#define spread_sites SPACE(spread_sites)

#define MOVES_PER_POLL 16

typedef struct searcher {
    vf_run *run;
    board *board;
    beam *beam;
    int64_t saved;
    unsigned moves;
} searcher;

/* Equal counts are accepted too: drifting among them is what opens the way to lower ones. */
static inline bool try_patch(searcher *s, int extra_sites) {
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

/* In a hair-thin channel, rounding sets the distance between pairs, and no search changes that. */
static inline bool is_at_limit(const board *b, const span *s) {
    double lever = net_limits(b->net, s->edge).lever;
    return s->count > 2 &&
           s->piece[1].radius2[0] >
               square(0.1 * lever) * distance2(s->piece[1].site[LEFT], s->piece[1].site[RIGHT]);
}

/* Looks for pairs for the open spans. */
void close_all(searcher *s);

/* Parts the sites that stand too close together. Returns the spans where it could not. */
int64_t spread_sites(searcher *s);

#endif
