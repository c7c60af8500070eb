/* The search's budget: the work that one fit may spend on moves, so that no layer takes far longer
 * than its size suggests. Among long, close edges a cover has many pieces for each edge, and each
 * move has much to look at. Ordinary layers never reach the budget.
 *
 * Work is counted, never timed. A unit is one pair tried or one leaf of a tree searched, which
 * takes about a microsecond. */
#ifndef VF_SOLVER_SEARCH_BUDGET_H
#define VF_SOLVER_SEARCH_BUDGET_H

#include "core/solver/cover/cover.h"

#define search_budget SPACE(search_budget)

#define WORK_OF_MOVE 25 /* besides its pairs and leaves */

/* How far the cover's `work` may rise. It is infinite at the best effort. */
double search_budget(const solver_graph *graph, vf_effort effort, const cover *c);

/* Tiles run side by side, so a pass is charged for the work that the busier of two threads would
 * do, however many there really are. */
typedef struct two_threads {
    double busier, idler;
} two_threads;

static inline void two_threads_add(two_threads *t, double work) {
    work += t->idler;
    *t = (two_threads){vf_max(work, t->busier), vf_min(work, t->busier)};
}

#endif
