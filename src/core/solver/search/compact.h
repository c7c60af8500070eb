/* Takes sites out of a cover, one patch at a time, and keeps it valid after every step. */
#ifndef VF_SOLVER_SEARCH_COMPACT_H
#define VF_SOLVER_SEARCH_COMPACT_H

#include "core/solver/cover/cover.h"

#define compact_cover SPACE(compact_cover)
#define close_cover SPACE(close_cover)

bool compact_cover(vf_run *run, const net *n, vf_effort effort, cover *c);

/* Looks for pairs for the open pieces, and says whether it found them all. */
bool close_cover(vf_run *run, const net *n, cover *c, bool *closed);

#endif
