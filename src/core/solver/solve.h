/* The solver's entry point in each space. solve.c is compiled once for each, and solver.c chooses.
 */
#ifndef VF_SOLVER_SOLVE_H
#define VF_SOLVER_SOLVE_H

#include "core/model/fit.h"
#include "core/model/problem.h"

bool vf_plane_solve(vf_run *run, const vf_problem *problem, vf_fit *fit);
bool vf_sphere_solve(vf_run *run, const vf_problem *problem, vf_fit *fit);
bool vf_plane_locate_given(vf_run *run, const vf_problem *problem, vf_sites *sites,
                           size_t *unguarded);
bool vf_sphere_locate_given(vf_run *run, const vf_problem *problem, vf_sites *sites,
                            size_t *unguarded);

#endif
