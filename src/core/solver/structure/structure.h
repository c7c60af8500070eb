/* Gives the faces of Voronoi diagrams and grids one site each. */
#ifndef VF_SOLVER_STRUCTURE_STRUCTURE_H
#define VF_SOLVER_STRUCTURE_STRUCTURE_H

#include "core/solver/cover/cover.h"

#define adopt_structure SPACE(adopt_structure)

/* Rewrites a valid cover into a valid one, in which the recognised edges are SETTLED. */
bool adopt_structure(vf_run *run, net *n, const vf_pslg *graph, cover *c);

#endif
