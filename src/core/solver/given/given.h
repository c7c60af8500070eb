/* Fitting round given sites. The edges that they guard already are left as they are, and the other
 * steps of the solver see only the rest. See "Given sites" in docs/method.md. */
#ifndef VF_SOLVER_GIVEN_GIVEN_H
#define VF_SOLVER_GIVEN_GIVEN_H

#include "core/model/fit.h"
#include "core/solver/cover/solver_graph.h"

#define fit_round_given SPACE(fit_round_given)
#define label_given SPACE(label_given)

/* Fills the fit's sites, the given ones first and in their order, its refused ones, and its circles
 * if they are asked for. */
bool fit_round_given(vf_run *run, solver_graph *graph, vf_fit *fit);

/* The given sites alone, which must all be fixed, each with the label of the face that it lies in;
 * and how many edges they leave unguarded. */
bool label_given(vf_run *run, solver_graph *graph, vf_sites *sites, size_t *unguarded);

#endif
