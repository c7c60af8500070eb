/* How much searching each effort buys. */
#include "core/solver/search/compact.h"

#include "core/solver/search/pass.h"

#define LARGEST_TILE 6000
#define FEW_EDGES 700 /* too few to hurry over */
#define TILES_WANTED 8
#define SPOTS_PER_PASS 2.0
#define MOST_SPOT_PASSES 40
#define FIRST_HEAT 0.4 /* annealing pays only when there are that many passes to cool over */
#define IDLE_PASSES 4
#define CLOSING_PASSES 4
#define SPREAD_PASSES 6
#define SPREAD_YIELD 0.7

typedef struct regime {
    beam_style walk_style;
    int walks, spot_sites;
    int smallest_tile;  /* small ones keep more threads busy, but more edges straddle them */
    bool hasty, spread; /* as in pass_plan */
    double crowded_spots;
    /* Spot moves per piece. A small layer gets more, as nobody waits for it: as many as bring
     * the whole layer's to `spots_in_all`. */
    double fewest_spots, most_spots, spots_in_all;
} regime;

static const regime regimes[] = {
    [VF_EFFORT_FAST] =
        {{.legs = 10, .width = 1, .parents = 1, .bearings = 3, .tails = 2, .window = 1},
         .walks = 1,
         .smallest_tile = 700,
         .spot_sites = 3,
         .hasty = true,
         .most_spots = 8,
         .spots_in_all = 300},
    [VF_EFFORT_NORMAL] =
        {{.legs = 16, .width = 3, .parents = 1, .bearings = 6, .tails = 5, .window = 1.5},
         .walks = 2,
         .smallest_tile = 700,
         .spot_sites = 3,
         .spread = true,
         .crowded_spots = 1,
         .most_spots = 8,
         .spots_in_all = 25000},
    [VF_EFFORT_BEST] =
        {{.legs = 20, .width = 6, .parents = 2, .bearings = 8, .tails = 10, .window = 2},
         .walks = 3,
         .smallest_tile = 2000,
         .spot_sites = 4,
         .spread = true,
         .crowded_spots = 3,
         .fewest_spots = 2,
         .most_spots = 200,
         .spots_in_all = 400000},
};

static size_t tile_size_for(const regime *r, const net *n) {
    return (size_t)vf_clamp((double)n->edge.count / TILES_WANTED, r->smallest_tile, LARGEST_TILE);
}

static double spots_per_piece(const regime *r, const net *n, const cover *c) {
    size_t pieces = 1;
    for (size_t e = 0; e < n->edge.count; e++)
        pieces += c->visits[e] == SETTLED ? 0 : c->first[e + 1] - c->first[e];
    double spots = vf_clamp(r->spots_in_all / (double)pieces, r->fewest_spots, r->most_spots);
    return spots < 0.1 ? 0 : spots;
}

/* Where there is no room for the spacing, less is better than none. The longest edges straddle
 * every tiling but the one with a single tile. */
static bool spread_all(vf_run *run, const net *n, vf_random *random, cover *c) {
    pass_plan what = {.spread = true, .tile_size = SIZE_MAX, .progress_from = 1, .progress_to = 1};
    pass_outcome outcome = {.crowded = 1};
    net yielding = *n;
    for (int i = 0; i < SPREAD_PASSES && outcome.crowded > 0; i++) {
        if (!pass_run(run, &yielding, &what, random, c, &outcome))
            return false;
        yielding.spacing *= SPREAD_YIELD;
    }
    return true;
}

bool compact_cover(vf_run *run, const net *n, vf_effort effort, cover *c) {
    const regime *r = &regimes[effort];
    vf_random random = {1};
    pass_plan what = {.walk_style = r->walk_style,
                      .spot_sites = r->spot_sites,
                      .tile_size = tile_size_for(r, n),
                      .progress_to = 0.05};
    what.hasty = r->hasty && n->edge.count > FEW_EDGES;
    pass_outcome outcome;
    double walking = spots_per_piece(r, n, c) > 0 ? 0.2 : 0.9;
    /* There are two passes at least: the second reaches what straddled the first one's tiles. */
    int passes = r->walks > 2 ? r->walks : 2;
    for (int i = 1; i <= passes; i++) {
        what.visits = i < r->walks ? i : r->walks;
        what.crowded_spots = i > 1 ? r->crowded_spots : 0;
        what.spread = i == passes && r->spread;
        what.progress_from = what.progress_to;
        what.progress_to += walking / passes;
        if (!pass_run(run, n, &what, &random, c, &outcome))
            return false;
    }
    double spots = spots_per_piece(r, n, c), left = 1 - what.progress_to;
    passes = (int)vf_min(ceil(spots / SPOTS_PER_PASS), MOST_SPOT_PASSES);
    what.crowded_spots = 0;
    what.spread = false;
    for (int i = 0, idle = 0; i < passes && idle < IDLE_PASSES; i++) {
        what.spots = spots / passes;
        what.heat = passes < MOST_SPOT_PASSES ? 0 : FIRST_HEAT * vf_max(0, 1 - i / (0.8 * passes));
        what.progress_from = what.progress_to;
        what.progress_to += left / passes;
        if (!pass_run(run, n, &what, &random, c, &outcome))
            return false;
        idle = outcome.saved > 0 || what.heat > 0 ? 0 : idle + 1;
    }
    return !n->spacing_is_strict || spread_all(run, n, &random, c);
}

bool close_cover(vf_run *run, const net *n, cover *c, bool *closed) {
    vf_random random = {2};
    pass_plan what = {.tile_size = LARGEST_TILE};
    pass_outcome outcome = {.open = 1};
    for (int i = 0; i < CLOSING_PASSES && outcome.open > 0; i++, what.tile_size *= 3)
        if (!pass_run(run, n, &what, &random, c, &outcome))
            return false;
    *closed = outcome.open == 0;
    return true;
}
