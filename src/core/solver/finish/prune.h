/* The sites that are needed when the promise is only about the inside of the polygons. */
#ifndef VF_SOLVER_FINISH_PRUNE_H
#define VF_SOLVER_FINISH_PRUNE_H

#include "core/solver/cover/site_set.h"

#define prune_outside SPACE(prune_outside)

/* Takes the others off the roster, whose of_piece then means nothing. */
bool prune_outside(vf_run *run, const net *n, const cover *c, const int32_t *face_feature,
                   roster *r);

#endif
