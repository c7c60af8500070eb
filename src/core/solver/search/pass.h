/* One sweep of the search over a cover, tile by tile. */
#ifndef VF_SOLVER_SEARCH_PASS_H
#define VF_SOLVER_SEARCH_PASS_H

#include "core/solver/search/beam/beam.h"

#define pass_run SPACE(pass_run)
#define search_board SPACE(search_board)

/* What a pass does. All of it is counted in moves, so the result never depends on the clock. */
typedef struct pass_plan {
    beam_style walk_style;
    int visits;           /* walks go on until every span has had this many in all */
    double spots;         /* spot moves for each piece, and ... */
    double heat;          /* the share of them that start afresh and may cost a site */
    int spot_sites;       /* the fewest sites that a spot starts from */
    double crowded_spots; /* ... for each piece of a span beyond its second */
    bool hasty;           /* whether to walk every span once only, whatever comes of it */
    bool spread;          /* whether to part sites that stand too close, even at a cost */
    size_t tile_size;     /* in spans */
    double progress_from, progress_to;
} pass_plan;

typedef struct pass_outcome {
    int64_t saved;   /* sites */
    int64_t open;    /* spans that still have no pairs */
    int64_t crowded; /* spans whose sites could not be parted */
} pass_outcome;

bool pass_run(vf_run *run, const net *n, const pass_plan *what, vf_random *random, cover *c,
              pass_outcome *outcome);

/* The pass's moves on one tile. It adds to the outcome's `saved` and `crowded`. */
void search_board(vf_run *run, const pass_plan *what, board *b, beam *s, pass_outcome *outcome);

#endif
