/* Pruning, for --outside drop: keeps only the sites that the inside of the polygons needs. Without
 * a promise about the outside, most sites along outer borders do nothing. */
#ifndef VF_SOLVER_FINISH_PRUNE_H
#define VF_SOLVER_FINISH_PRUNE_H

#include "core/solver/cover/site_set.h"

#define prune_outside SPACE(prune_outside)

/* Takes the others out of the set, and numbers the rest anew. */
bool prune_outside(vf_run *run, const solver_graph *graph, const cover *c,
                   const int32_t *face_feature, site_set *set);

#endif
