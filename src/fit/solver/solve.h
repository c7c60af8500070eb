/* The one solver, as compiled for each space. */
#ifndef VF_FIT_SOLVER_SOLVE_H
#define VF_FIT_SOLVER_SOLVE_H

#include "fit/fit.h"

bool vf_plane_solve(vf_run *run, const vf_pslg *graph, const vf_settings *settings, vf_fit *fit);
bool vf_sphere_solve(vf_run *run, const vf_pslg *graph, const vf_settings *settings, vf_fit *fit);

#endif
