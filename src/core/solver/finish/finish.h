/* Small last moves of the sites, within what is left of the slack. */
#ifndef VF_SOLVER_FINISH_FINISH_H
#define VF_SOLVER_FINISH_FINISH_H

#include "core/solver/cover/site_set.h"

#define break_ties SPACE(break_ties)
#define pull_in_tips SPACE(pull_in_tips)

/* Every vertex of a fit has three or more sites on one circle, and other programs' Voronoi
 * diagrams break on that. This shakes the sites until the circles are no longer exact. */
bool break_ties(vf_run *run, const net *n, const cover *c, roster *r);

/* In a spike, rounding alone can push the cell's tip far past the vertex. This draws it back. */
void pull_in_tips(const net *n, const cover *c, roster *r);

#endif
