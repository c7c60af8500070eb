/* How much searching each effort buys, and the budget that limits it. */
#include "core/solver/search/compact.h"

#include "core/solver/cover/check.h"
#include "core/solver/search/efforts.h"

/* In spans. Each thread holds a copy of one, so this bounds its memory. */
#define LARGEST_SHARD 6000
/* In spans: large enough that few long edges straddle it. */
#define ROOMY_SHARD 2000
#define FEW_EDGES 700 /* too few to hurry over */
/* Several for each thread of a small machine, so that none stands idle for long. */
#define SHARDS_WANTED 8
/* For each piece. Then the shards are cut anew, and what straddled them has its turn. */
#define SPOTS_PER_PASS 2.0
#define LEAST_SPOTS 0.12 /* for each piece: fewer would not pay for a pass of their own */
/* Each loads the whole cover again, so further spots go into longer passes. */
#define MOST_SPOT_PASSES 40
#define FIRST_HEAT 0.4 /* annealing pays only when there are that many passes to cool over */
/* Those beyond the effort's own only hand on unspent work, and there is less each time. */
#define MOST_WALK_PASSES 4
/* Of the budget: the rest would not pay for loading the cover again. */
#define NEARLY_ALL 0.95
/* That save nothing in a row. One can be chance, as a pass is random. */
#define IDLE_PASSES 4
/* Shards triple in each, so the last has 27 times the first's room for what straddles. */
#define CLOSING_PASSES 4
/* Of the work left, for one such pass: the next must have some. */
#define CLOSING_SHARE 0.8
/* The second is for what straddled the first one's shards. */
#define BRIEF_PASSES 2
/* In spans. Small, since a subgraph is, and threads should still share it. */
#define BRIEF_SHARD 2000
/* With the yield below, the last asks for a sixth of the spacing; hardening does the rest. */
#define SPREAD_PASSES 6
/* Of the spacing, from pass to pass: small steps keep most of it where there is room. */
#define SPREAD_YIELD 0.7

/* For a layer of any size: about two seconds. Round fixed sites more moves fail, so twice that. */
#define WORK_IN_ALL 1.8e6
/* For each edge. Further pieces cost time outside the search, to place, verify and write. */
#define USUAL_PIECES 4
/* So each of those takes about that time from the budget. */
#define CHARGE_PER_PIECE 30
/* What stays in any case, so that the worst layers are still searched a little. */
#define LEAST_PER_PIECE 10

static size_t staying_sites(const solver_graph *graph) {
    return graph->problem->given.fixed_count + graph->problem->given.busy_count;
}

/* Fixed sites and a largest distance ask for pieces of their own, so they count as edges. */
static double size_in_edges(const solver_graph *graph) {
    double size = (double)(graph->edge.count + staying_sites(graph)) + 1;
    for (int32_t e = 0; graph->max_radius < HUGE_VAL && e < (int32_t)graph->edge.count; e++)
        size += half_edge_frame(graph, 2 * e).length / graph->max_radius;
    return size;
}

double search_budget(const solver_graph *graph, vf_effort effort, const cover *c) {
    double size = size_in_edges(graph), pieces = (double)c->first[graph->edge.count];
    double budget = WORK_IN_ALL * (staying_sites(graph) > 0 ? 2 : 1) +
                    effort_levels[effort].work_per_edge * size -
                    CHARGE_PER_PIECE * vf_max(pieces - USUAL_PIECES * size, 0);
    return vf_max(budget, LEAST_PER_PIECE * pieces);
}

static size_t shard_size_for(const effort_level *r, const solver_graph *graph) {
    return (size_t)vf_clamp((double)graph->edge.count / SHARDS_WANTED, r->smallest_shard,
                            LARGEST_SHARD);
}

static double spots_per_piece(const effort_level *r, const solver_graph *graph, const cover *c) {
    size_t pieces = 1;
    for (size_t e = 0; e < graph->edge.count; e++)
        pieces += c->visits[e] == SETTLED ? 0 : c->first[e + 1] - c->first[e];
    double spots = vf_clamp(r->spots_in_all / (double)pieces, r->fewest_spots, r->most_spots);
    return spots < LEAST_SPOTS ? 0 : spots;
}

/* Among fixed sites nearly every span is crowded, by sites that no move can take out, and a move
 * fails more often. So at the normal effort a small layer gets more moves. One with too many of
 * them for that gets short walks, which gain the most for their time. */
static effort_level level_for(vf_effort effort, const solver_graph *graph) {
    const vf_given *given = &graph->problem->given;
    effort_level level = effort_levels[effort];
    /* Long edges straddle small shards, so a layer that can fill two larger ones gets those. */
    if (effort == VF_EFFORT_NORMAL)
        level.smallest_shard =
            (int)vf_clamp((double)graph->edge.count / 2, level.smallest_shard, ROOMY_SHARD);
    level.spots_in_all *= 1 - graph->problem->whole.other_share;
    if (given->fixed_count == 0 || effort != VF_EFFORT_NORMAL)
        return level;
    if ((double)graph->edge.count > level.spots_in_all &&
        4 * given->fixed_count > graph->edge.count) {
        level.walks = 1;
        level.styles.first_walk = &short_walk;
        level.crowded_spots = level.spots_in_all = 0;
        level.spread = false;
    }
    level.most_spots *= 2;
    level.spots_in_all *= 2;
    return level;
}

/* Parts crowded sites, asking for less spacing in each pass until all have it. The longest edges
 * straddle every sharding but the one with a single shard. */
static bool spread_all(vf_run *run, const solver_graph *graph, vf_random *random, cover *c) {
    pass_settings settings = {
        .spread = true, .shard_size = SIZE_MAX, .progress_from = 1, .progress_to = 1};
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
    effort_level level = level_for(effort, graph), *r = &level;
    /* A layer that is too large for passes of spots is one that people wait for. */
    bool is_large = spots_per_piece(r, graph, c) == 0;
    if (is_large)
        level.styles.later_walk = &thrifty_walk;
    vf_random random = {1};
    pass_settings settings = {.styles = r->styles, .shard_size = shard_size_for(r, graph)};
    settings.hasty = r->hasty && graph->edge.count > FEW_EDGES;
    pass_outcome outcome;
    double most_work = search_budget(graph, effort, c);
    double walking = is_large ? 1 : 0.25;
    /* There are two passes at least: the second reaches what straddled the first one's shards. */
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
        /* What some shards left of their work goes to those that ran out. */
        passes += i == passes && outcome.is_cut_short && c->work < NEARLY_ALL * most_work &&
                  passes < MOST_WALK_PASSES;
    }
    double spots = spots_per_piece(r, graph, c), left = 1 - settings.progress_to;
    passes = (int)vf_min(ceil(spots / SPOTS_PER_PASS), MOST_SPOT_PASSES);
    settings.crowded_spots = 0;
    settings.spread = false;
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

/* The later passes reach what straddled the shards, so the first leaves them some work. */
bool close_cover(vf_run *run, const solver_graph *graph, bool brief, double most_work, cover *c,
                 bool *closed) {
    vf_random random = {2};
    pass_settings settings = {.shard_size = LARGEST_SHARD, .brief = brief};
    pass_outcome outcome = {.open = 1};
    for (int i = 0; i < CLOSING_PASSES && outcome.open > 0 && c->work < most_work; i++) {
        settings.most_work = CLOSING_SHARE * (most_work - c->work);
        settings.progress_from = settings.progress_to;
        settings.progress_to += CLOSING_SHARE * (1 - settings.progress_to);
        if (!pass_run(run, graph, &settings, &random, c, &outcome))
            return false;
        settings.shard_size *= 3;
    }
    *closed = outcome.open == 0;
    return true;
}

bool close_cover_briefly(vf_run *run, const solver_graph *graph, bool hasty, cover *c) {
    vf_random random = {2};
    pass_settings settings = {.shard_size = BRIEF_SHARD, .brief = true, .hasty = hasty};
    pass_outcome outcome = {.open = 1};
    for (int i = 0; i < BRIEF_PASSES && outcome.open > 0; i++, settings.shard_size *= 3)
        if (!pass_run(run, graph, &settings, &random, c, &outcome))
            return false;
    return true;
}
