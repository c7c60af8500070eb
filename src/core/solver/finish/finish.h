/* The finishing moves: small shifts of the sites, within what is left of the slack. A valid cover
 * can still trouble other programs with its ties, and pass T at the tip of a spike. */
#ifndef VF_SOLVER_FINISH_FINISH_H
#define VF_SOLVER_FINISH_FINISH_H

#include "core/model/fit.h"
#include "core/solver/cover/site_set.h"

#define break_ties SPACE(break_ties)
#define look_up_labels SPACE(look_up_labels)
#define measure_crowding SPACE(measure_crowding)
#define prune_outside SPACE(prune_outside)
#define pull_in_tips SPACE(pull_in_tips)

/* Mends the labels of the sites whose pair may straddle a thin face. */
bool look_up_labels(vf_run *run, const solver_graph *graph, const cover *c, site_set *set);

/* Every vertex of a fit has three or more sites on one circle, and other programs' Voronoi
 * diagrams break on that. This shakes the sites until the circles are no longer exact. */
bool break_ties(vf_run *run, const solver_graph *graph, const cover *c, site_set *set);

/* In a spike, rounding alone can push the cell's tip far past the vertex. This draws it back. */
void pull_in_tips(const solver_graph *graph, const cover *c, site_set *set);

/* Pruning, for --outside drop: with no promise about the outside, most sites along outer borders do
 * nothing. This takes them out of the set, and numbers the rest anew. */
bool prune_outside(vf_run *run, const solver_graph *graph, const cover *c,
                   const int32_t *face_feature, site_set *set);

vf_crowding measure_crowding(const solver_graph *graph, const cover *c, const site_set *set);

#endif
