/* The sentinels as a step of the solver: within the limit on sites, and with what they measure. */
#include "core/solver/cover/check.h"
#include "core/solver/sentinel/sentinel.h"

/* The search may take out this many sites per edge, so they do not count towards the limit yet. */
#define COMPACTION 6

/* Sentinels stand as far out as the other edges allow, so they measure each edge's clearance. */
static void measure_clearance(solver_graph *graph, const cover *c) {
    for (size_t e = 0; e < graph->edge.count; e++) {
        double apart2 = HUGE_VAL;
        for (const piece *p = c->piece + c->first[e]; p < c->piece + c->first[e + 1]; p++)
            apart2 = vf_min(apart2, distance2(p->site[LEFT], p->site[RIGHT]));
        graph->edge.at[e].clearance = 0.5 * sqrt(apart2);
    }
}

/* No piece is longer than its discs are wide, so a small largest distance can be refused at once.
 */
static bool check_length(vf_run *run, const solver_graph *graph, const vf_settings *settings) {
    double pieces = 0;
    for (int32_t e = 0; settings->max_distance > 0 && e < (int32_t)graph->edge.count; e++)
        pieces += half_edge_frame(graph, 2 * e).length / (2 * graph->max_radius);
    return 2 * pieces <= (double)settings->max_sites ||
           vf_fail(run, VOROFIT_ERROR_LIMIT,
                   "with --max-distance %g the borders alone need about %.2g sites, more than "
                   "--max-sites %lld; raise either",
                   settings->max_distance, 2 * pieces, (long long)settings->max_sites);
}

bool first_cover(vf_run *run, solver_graph *graph, cover *c) {
    const vf_settings *settings = graph->problem->settings;
    bool compact = settings->method == VF_METHOD_COMPACT;
    if (!check_length(run, graph, settings) ||
        !sentinel_cover(run, graph, settings->max_sites,
                        compact ? COMPACTION * (int64_t)graph->edge.count : 0, c) ||
        !check_cover(run, graph, c, "sentinels", 0))
        return false;
    measure_clearance(graph, c);
    return true;
}
