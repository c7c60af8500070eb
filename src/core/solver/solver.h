/* The solver: the compact and sentinel methods, on the plane and the sphere.
 * docs/internals/method.md says how they work. */
#ifndef VF_SOLVER_SOLVER_H
#define VF_SOLVER_SOLVER_H

#include "core/model/fit.h"
#include "core/model/problem.h"

/* With max_distance, no disc's radius passes half of it. */
bool vf_solve(vf_run *run, const vf_problem *problem, vf_fit *fit);

/* Fits nothing: gives the distinct given sites, each with the label of the
 * face that it lies in; and how many edges they leave unguarded. */
bool vf_locate_given(vf_run *run, const vf_problem *problem, vf_sites *sites, size_t *unguarded);

/* The same in each space and with either width of lanes, for a graph with edges. solve.c is
 * compiled once for each. */
typedef bool vf_solve_fn(vf_run *run, const vf_problem *problem, vf_fit *fit);
vf_solve_fn vf_plane_solve, vf_sphere_solve, vf_wide_plane_solve, vf_wide_sphere_solve;
typedef bool vf_locate_given_fn(vf_run *run, const vf_problem *problem, vf_sites *sites,
                                size_t *unguarded);
vf_locate_given_fn vf_plane_locate_given, vf_sphere_locate_given, vf_wide_plane_locate_given,
    vf_wide_sphere_locate_given;

#endif
