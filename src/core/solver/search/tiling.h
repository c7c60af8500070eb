/* Cuts a cover into stretches and deals them to tiles. */
#ifndef VF_SOLVER_SEARCH_TILING_H
#define VF_SOLVER_SEARCH_TILING_H

#include "core/base/random.h"
#include "core/solver/search/patch/tile_cover.h"

#define tiling_build SPACE(tiling_build)
#define tiling_free SPACE(tiling_free)

typedef struct tile {
    box bounds;
    VF_LIST(int32_t) stretches; /* all that reach into it, in the cover's order */
    piece_list result;          /* the new pieces of those that it owns */
} tile;

typedef struct tiling {
    VF_LIST(stretch) stretch;
    VF_LIST(tile) tile;
} tiling;

/* Every draw cuts in other places, so what straddles one tiling lies inside the next. */
bool tiling_build(vf_run *run, const net *n, const cover *c, size_t tile_size, vf_random *random,
                  tiling *t);
void tiling_free(tiling *t);

#endif
