/* The structure step: gives each face of a Voronoi diagram or a grid its generator as its one site.
 * No cover has fewer, so the search leaves those edges alone. */
#ifndef VF_SOLVER_STRUCTURE_STRUCTURE_H
#define VF_SOLVER_STRUCTURE_STRUCTURE_H

#include "core/solver/cover/cover.h"

#define adopt_structure SPACE(adopt_structure)

/* Rewrites a valid cover into a valid one, in which the recognised edges are SETTLED. */
bool adopt_structure(vf_run *run, solver_graph *graph, cover *c);

#endif
