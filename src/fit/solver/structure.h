/* Gives the faces of Voronoi diagrams and grids one site each. */
#ifndef VF_FIT_SOLVER_STRUCTURE_H
#define VF_FIT_SOLVER_STRUCTURE_H

#include "fit/solver/cover.h"

#define adopt_structure SPACE(adopt_structure)

/* Rewrites a valid cover into a valid one, in which the recognised edges are SETTLED. */
bool adopt_structure(vf_run *run, net *n, const vf_pslg *graph, cover *c);

#endif
