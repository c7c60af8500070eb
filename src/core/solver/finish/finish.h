/* The finishing moves: small shifts of the sites, within what is left of the slack. A valid cover
 * can still trouble other programs with its ties, and pass T at the tip of a spike. */
#ifndef VF_SOLVER_FINISH_FINISH_H
#define VF_SOLVER_FINISH_FINISH_H

#include "core/model/fit.h"
#include "core/solver/cover/site_set.h"

#define break_ties SPACE(break_ties)
#define look_up_labels SPACE(look_up_labels)
#define measure_crowding SPACE(measure_crowding)
#define pull_in_tips SPACE(pull_in_tips)
#define yield_stems SPACE(yield_stems)

/* Mends the labels of the sites whose pair may straddle a thin face. */
bool look_up_labels(vf_run *run, const solver_graph *graph, const cover *c, site_set *set);

/* Where the outside is dropped, the sites of a blunted spike's stem stand outside but name its
 * polygon. One that also mirrors another face's site would graze that face, so this gives it to the
 * outside, which leaves the stem to its twin. `standing_label` is NULL where nothing stands. */
bool yield_stems(vf_run *run, const solver_graph *graph, const cover *c, site_set *set,
                 int32_t *standing_label);

/* Every vertex of a fit has three or more sites on one circle, and other programs' Voronoi
 * diagrams break on that. This shakes the sites until the circles are no longer exact. */
bool break_ties(vf_run *run, const solver_graph *graph, const cover *c, site_set *set);

/* In a spike, rounding alone can push the cell's tip far past the vertex. This draws it back. */
void pull_in_tips(const solver_graph *graph, const cover *c, site_set *set);

vf_crowding measure_crowding(const solver_graph *graph, const cover *c, const site_set *set);

#endif
