/* How much searching each effort buys. */
#include "core/solver/search/compact.h"

#include "core/solver/cover/check.h"
#include "core/solver/search/budget.h"
#include "core/solver/search/pass.h"

#define LARGEST_TILE 6000
#define ROOMY_TILE 2000
#define FEW_EDGES 700 /* too few to hurry over */
#define TILES_WANTED 8
#define SPOTS_PER_PASS 2.0
#define MOST_SPOT_PASSES 40
#define FIRST_HEAT 0.4 /* annealing pays only when there are that many passes to cool over */
#define MOST_WALK_PASSES 4
#define NEARLY_ALL 0.95
#define IDLE_PASSES 4
#define CLOSING_PASSES 4
#define CLOSING_SHARE 0.8
#define BRIEF_PASSES 2
#define BRIEF_TILE 2000
#define SPREAD_PASSES 6
#define SPREAD_YIELD 0.7

typedef struct effort_level {
    beam_style walk_style;
    int walks, spot_sites;
    int smallest_tile; /* in spans: small ones suit threads, but more edges straddle them */
    bool hasty, spread, reaches_far; /* as in pass_settings */
    double crowded_spots;
    /* Spot moves per piece. A small layer gets more, as nobody waits for it: as many as bring
     * the whole layer's to `spots_in_all`. */
    double fewest_spots, most_spots, spots_in_all;
} effort_level;

static const effort_level effort_levels[] = {
    [VF_EFFORT_FAST] = {{.legs = 10,
                         .width = 1,
                         .parents = 1,
                         .bearings = 4,
                         .end_pairs = 3,
                         .retreats = 8,
                         .shortens = true,
                         .window = 1},
                        .walks = 1,
                        .smallest_tile = 700,
                        .spot_sites = 3,
                        .hasty = true,
                        .most_spots = 8,
                        .spots_in_all = 600},
    [VF_EFFORT_NORMAL] = {{.legs = 22,
                           .width = 2,
                           .parents = 1,
                           .bearings = 5,
                           .end_pairs = 3,
                           .retreats = 1,
                           .shortens = true,
                           .window = 0.7},
                          .walks = 2,
                          .smallest_tile = 700,
                          .spot_sites = 3,
                          .spread = true,
                          .crowded_spots = 1.4,
                          .most_spots = 8,
                          .spots_in_all = 25000},
    [VF_EFFORT_BEST] = {{.legs = 20,
                         .width = 6,
                         .parents = 2,
                         .bearings = 8,
                         .end_pairs = 6,
                         .retreats = 2,
                         .shortens = true,
                         .window = 1.5},
                        .walks = 3,
                        .smallest_tile = 2000,
                        .spot_sites = 4,
                        .spread = true,
                        .reaches_far = true,
                        .crowded_spots = 3,
                        .fewest_spots = 2,
                        .most_spots = 200,
                        .spots_in_all = 500000},
};

static size_t tile_size_for(const effort_level *r, const solver_graph *graph) {
    return (size_t)vf_clamp((double)graph->edge.count / TILES_WANTED, r->smallest_tile,
                            LARGEST_TILE);
}

static double spots_per_piece(const effort_level *r, const solver_graph *graph, const cover *c) {
    size_t pieces = 1;
    for (size_t e = 0; e < graph->edge.count; e++)
        pieces += c->visits[e] == SETTLED ? 0 : c->first[e + 1] - c->first[e];
    double spots = vf_clamp(r->spots_in_all / (double)pieces, r->fewest_spots, r->most_spots);
    return spots < 0.1 ? 0 : spots;
}

/* Among fixed sites nearly every span is crowded, by sites that no move can take out, and a move
 * fails more often. So at the normal effort a small layer gets more moves. One with too many of
 * them for that gets short walks, which gain the most for their time. */
static effort_level level_for(vf_effort effort, const solver_graph *graph) {
    const vf_given *given = &graph->problem->given;
    effort_level level = effort_levels[effort];
    /* Long edges straddle small tiles, so a layer that can fill two larger ones gets those. */
    if (effort == VF_EFFORT_NORMAL)
        level.smallest_tile =
            (int)vf_clamp((double)graph->edge.count / 2, level.smallest_tile, ROOMY_TILE);
    level.spots_in_all *= 1 - graph->problem->whole.other_share;
    if (given->fixed_count == 0 || effort != VF_EFFORT_NORMAL)
        return level;
    if ((double)graph->edge.count > level.spots_in_all &&
        4 * given->fixed_count > graph->edge.count) {
        level.walks = 1;
        level.walk_style.legs = 6;
        level.crowded_spots = level.spots_in_all = 0;
        level.spread = false;
    }
    level.most_spots *= 2;
    level.spots_in_all *= 2;
    return level;
}

/* Parts crowded sites, asking for less spacing in each pass until all have it. The longest edges
 * straddle every tiling but the one with a single tile. */
static bool spread_all(vf_run *run, const solver_graph *graph, vf_random *random, cover *c) {
    pass_settings settings = {
        .spread = true, .tile_size = SIZE_MAX, .progress_from = 1, .progress_to = 1};
    pass_outcome outcome = {.crowded = 1};
    solver_graph yielding = *graph;
    for (int i = 0; i < SPREAD_PASSES && outcome.crowded > 0; i++) {
        if (!pass_run(run, &yielding, &settings, random, c, &outcome) ||
            !check_cover(run, graph, c, "spreading", i + 1))
            return false;
        yielding.spacing *= SPREAD_YIELD;
    }
    return true;
}

bool compact_cover(vf_run *run, const solver_graph *graph, vf_effort effort, cover *c) {
    const effort_level level = level_for(effort, graph), *r = &level;
    vf_random random = {1};
    pass_settings settings = {.walk_style = r->walk_style,
                              .spot_sites = r->spot_sites,
                              .reaches_far = r->reaches_far,
                              .tile_size = tile_size_for(r, graph)};
    settings.hasty = r->hasty && graph->edge.count > FEW_EDGES;
    pass_outcome outcome;
    double most_work = search_budget(graph, effort, c);
    /* A layer that is too large for passes of spots is one that people wait for. */
    settings.thrifty = spots_per_piece(r, graph, c) == 0;
    double walking = settings.thrifty ? 1 : 0.25;
    /* There are two passes at least: the second reaches what straddled the first one's tiles. */
    int passes = r->walks > 2 ? r->walks : 2;
    for (int i = 1; i <= passes && c->work < most_work; i++) {
        settings.most_work = most_work - c->work;
        settings.visits = i < r->walks ? i : r->walks;
        settings.crowded_spots = i > 1 ? r->crowded_spots : 0;
        settings.spread = i == passes && r->spread;
        settings.progress_from = settings.progress_to;
        settings.progress_to += (walking - settings.progress_to) / (passes + 1 - i);
        if (!pass_run(run, graph, &settings, &random, c, &outcome) ||
            !check_cover(run, graph, c, "walks", i))
            return false;
        /* What some tiles left of their work goes to those that ran out. */
        passes += i == passes && outcome.is_cut_short && c->work < NEARLY_ALL * most_work &&
                  passes < MOST_WALK_PASSES;
    }
    double spots = spots_per_piece(r, graph, c), left = 1 - settings.progress_to;
    passes = (int)vf_min(ceil(spots / SPOTS_PER_PASS), MOST_SPOT_PASSES);
    settings.crowded_spots = 0;
    settings.spread = settings.thrifty = false;
    for (int i = 0, idle = 0; i < passes && idle < IDLE_PASSES && c->work < most_work; i++) {
        settings.most_work = most_work - c->work;
        settings.spots = spots / passes;
        settings.heat =
            passes < MOST_SPOT_PASSES ? 0 : FIRST_HEAT * vf_max(0, 1 - i / (0.8 * passes));
        settings.progress_from = settings.progress_to;
        settings.progress_to += left / passes;
        if (!pass_run(run, graph, &settings, &random, c, &outcome) ||
            !check_cover(run, graph, c, "spots", i + 1))
            return false;
        idle = outcome.saved > 0 || settings.heat > 0 ? 0 : idle + 1;
    }
    return !graph->spacing_is_strict || spread_all(run, graph, &random, c);
}

/* The later passes reach what straddled the tiles, so the first leaves them some work. */
bool close_cover(vf_run *run, const solver_graph *graph, bool brief, double most_work, cover *c,
                 bool *closed) {
    vf_random random = {2};
    pass_settings settings = {.tile_size = LARGEST_TILE, .brief = brief};
    pass_outcome outcome = {.open = 1};
    for (int i = 0; i < CLOSING_PASSES && outcome.open > 0 && c->work < most_work; i++) {
        settings.most_work = CLOSING_SHARE * (most_work - c->work);
        settings.progress_from = settings.progress_to;
        settings.progress_to += CLOSING_SHARE * (1 - settings.progress_to);
        if (!pass_run(run, graph, &settings, &random, c, &outcome))
            return false;
        settings.tile_size *= 3;
    }
    *closed = outcome.open == 0;
    return true;
}

bool close_cover_briefly(vf_run *run, const solver_graph *graph, bool hasty, cover *c) {
    vf_random random = {2};
    pass_settings settings = {.tile_size = BRIEF_TILE, .brief = true, .hasty = hasty};
    pass_outcome outcome = {.open = 1};
    for (int i = 0; i < BRIEF_PASSES && outcome.open > 0; i++, settings.tile_size *= 3)
        if (!pass_run(run, graph, &settings, &random, c, &outcome))
            return false;
    return true;
}
