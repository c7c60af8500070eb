/* The naive, sequential and recursive methods of Aloupis et al., "Fitting Voronoi Diagrams to
 * Planar Tesselations". docs/internals/paper.md maps its steps to these files. */
#ifndef VF_PAPER_PAPER_H
#define VF_PAPER_PAPER_H

#include "core/model/fit.h"
#include "core/model/problem.h"

bool vf_solve_as_paper(vf_run *run, const vf_problem *problem, vf_fit *fit);

#endif
