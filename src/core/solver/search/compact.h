/* The search: passes of moves that take sites out of a cover. Each move leaves the cover valid, so
 * the effort decides only how many sites are left. */
#ifndef VF_SOLVER_SEARCH_COMPACT_H
#define VF_SOLVER_SEARCH_COMPACT_H

#include "core/solver/cover/cover.h"

#define search_budget SPACE(search_budget)
#define compact_cover SPACE(compact_cover)
#define close_cover SPACE(close_cover)
#define close_cover_briefly SPACE(close_cover_briefly)

/* The budget: how far the cover's `work` may rise, so that no layer takes far longer than its size
 * suggests. It is infinite at the best effort. Among long, close edges a cover has many pieces for
 * each edge, and each move has much to look at. Ordinary layers never reach the budget.
 *
 * Work is counted, never timed. A unit is one pair tried or one leaf of a tree searched, which
 * takes about a microsecond. */
double search_budget(const solver_graph *graph, vf_effort effort, const cover *c);

bool compact_cover(vf_run *run, const solver_graph *graph, vf_effort effort, cover *c);

/* Looks for pairs for the open pieces, and says whether it found them all. It stops when the
 * cover's work reaches `most_work`. Unless it is `brief`, it opens further
 * pieces to make way. */
bool close_cover(vf_run *run, const solver_graph *graph, bool brief, double most_work, cover *c,
                 bool *closed);

/* The same for a caller that has another remedy: it gives up soon, and opens nothing more. A
 * hasty one also searches less widely. */
bool close_cover_briefly(vf_run *run, const solver_graph *graph, bool hasty, cover *c);

#endif
