/* A part: some edges of the graph as a graph of their own, with a cover. The solver's other steps
 * work on it as on any graph, so their cost does not depend on the rest, which is standing. */
#ifndef VF_SOLVER_GIVEN_PART_H
#define VF_SOLVER_GIVEN_PART_H

#include "core/solver/given/refit.h"

#define part_build SPACE(part_build)
#define part_pin SPACE(part_pin)
#define part_lift SPACE(part_lift)
#define part_free SPACE(part_free)

typedef struct part {
    solver_graph graph;
    cover cover;
    index_list edge; /* per edge: its index in the whole graph */
} part;

/* Of the edges in either of two states, with no cover yet. Free it after a failure too. */
bool part_build(const refit *r, edge_state one, edge_state other, part *p);

/* Counts the standing edges in the vertices' degrees, which tells the search that the circles there
 * are fixed. The sentinels need the part's own degrees, so they come before this. */
void part_pin(const refit *r, part *p);

/* Moves the edges' standing pieces into the part's cover. */
bool part_lift(refit *r, part *p);

void part_free(part *p);

#endif
