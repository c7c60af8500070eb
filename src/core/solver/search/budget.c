#include "core/solver/search/budget.h"

/* For a layer of any size. A fit round fixed sites fails more moves, and gets twice as much. */
#define WORK_IN_ALL 1.8e6
/* Each piece costs time outside the search too: its sites are placed, verified and written. So
 * those beyond the usual number are charged, though some budget stays for each piece. */
#define USUAL_PIECES 4 /* for each edge */
#define CHARGE_PER_PIECE 30
#define LEAST_PER_PIECE 10

/* Three or four times what a large layer of real borders needs. */
static const double work_per_edge[] = {
    [VF_EFFORT_FAST] = 60, [VF_EFFORT_NORMAL] = 160, [VF_EFFORT_BEST] = HUGE_VAL};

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
                    work_per_edge[effort] * size -
                    CHARGE_PER_PIECE * vf_max(pieces - USUAL_PIECES * size, 0);
    return vf_max(budget, LEAST_PER_PIECE * pieces);
}
