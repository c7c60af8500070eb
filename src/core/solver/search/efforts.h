/* What each effort buys. These numbers only trade time against sites, and bench/solver measures
 * both. Those of `normal` were searched for together, as the least time for a count of sites. */
#ifndef VF_SOLVER_SEARCH_EFFORTS_H
#define VF_SOLVER_SEARCH_EFFORTS_H

#include "core/solver/search/pass.h"

typedef struct effort_level {
    move_styles styles;
    int walks;
    int smallest_shard; /* in spans: small ones suit threads, but more edges straddle them */
    bool hasty, spread; /* as in pass_settings */
    double crowded_spots;
    /* Spot moves per piece. A small layer gets more, as nobody waits for it: as many as bring
     * the whole layer's to `spots_in_all`. */
    double fewest_spots, most_spots, spots_in_all;
    double work_per_edge; /* three or four times what a large layer of real borders needs */
} effort_level;

/* Each has its beam's width, parents, bearings, end pairs, retreats, window and reach; whether that
 * retries, shortens and anchors; and then the move's own fields. */
/* clang-format off */
static const walk_style
    fast_walk    = {{1, 1, 4, 3, 8,  1,    1,   true,  true,  false}, 10, 0},
    first_walk   = {{2, 1, 4, 0, 1,  0.75, 1.3, false, true,  true},  25, 0},
    second_walk  = {{4, 1, 4, 2, 2,  0.8,  1,   true,  true,  true},  12, 0},
    /* In its place on a layer that people wait for. Plain stretches would gain next to nothing. */
    thrifty_walk = {{4, 1, 2, 0, 2,  0.55, 1,   true,  true,  true},  6, 1.3},
    /* The only one among very many fixed sites. */
    short_walk   = {{2, 1, 5, 3, 1,  0.7,  1,   true,  true,  false}, 6, 0},
    best_walk    = {{6, 2, 8, 6, 2,  1.5,  1.7, true,  true,  false}, 20, 0};
static const spot_style
    /* Small spots save the most for their time, and roomy ones what those cannot. */
    small_spot   = {{4, 1, 1, 3, 2,  1,    1,   true,  false, true},  6, 3, 3},
    roomy_spot   = {{4, 2, 4, 4, 12, 1.2,  1,   true,  false, true},  32, 3, 8},
    best_spot    = {{4, 2, 4, 4, 12, 1.2,  1.7, true,  false, true},  32, 4, 8};
/* clang-format on */

static const effort_level effort_levels[] = {
    [VF_EFFORT_FAST] = {{.first_walk = &fast_walk, .spot = &roomy_spot},
                        .walks = 1,
                        .smallest_shard = 700,
                        .hasty = true,
                        .most_spots = 8,
                        .spots_in_all = 600,
                        .work_per_edge = 60},
    [VF_EFFORT_NORMAL] = {{&first_walk, &second_walk, &small_spot, &roomy_spot},
                          .walks = 2,
                          .smallest_shard = 700,
                          .spread = true,
                          .crowded_spots = 1.6,
                          .most_spots = 10,
                          .spots_in_all = 30000,
                          .work_per_edge = 160},
    [VF_EFFORT_BEST] = {{&best_walk, &best_walk, &best_spot, &best_spot},
                        .walks = 3,
                        .smallest_shard = 2000,
                        .spread = true,
                        .crowded_spots = 3,
                        .fewest_spots = 2,
                        .most_spots = 200,
                        .spots_in_all = 500000,
                        .work_per_edge = HUGE_VAL},
};

#endif
