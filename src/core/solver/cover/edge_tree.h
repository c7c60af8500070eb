/* A tree of the solver graph's edges, which also tells the face that a point lies in. */
#ifndef VF_SOLVER_COVER_EDGE_TREE_H
#define VF_SOLVER_COVER_EDGE_TREE_H

#include "core/solver/cover/solver_graph.h"
#include "core/solver/cover/tree.h"

#define edge_tree_build SPACE(edge_tree_build)
#define edge_tree_locate SPACE(edge_tree_locate)

/* Its items are edges, with a box round each. */
bool edge_tree_build(vf_run *run, const solver_graph *graph, tree *edges);

/* The half-edge nearest to a point that has it on its left. */
int32_t edge_tree_locate(const solver_graph *graph, const tree *edges, point site);

#endif
