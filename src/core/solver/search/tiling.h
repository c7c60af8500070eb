/* The tiling: a cover cut into spans, and space cut into tiles that own them. A span whose discs
 * cross a cut has no owner, so that tiles can be searched at the same time. */
#ifndef VF_SOLVER_SEARCH_TILING_H
#define VF_SOLVER_SEARCH_TILING_H

#include "core/base/random.h"
#include "core/solver/search/patch/tile_cover.h"

#define tiling_build SPACE(tiling_build)
#define tiling_free SPACE(tiling_free)

typedef struct tile {
    box bounds;
    VF_LIST(int32_t) refs;  /* all that reach into it, in the cover's order */
    piece_list result;      /* new pieces that could not go straight into the cover */
    double most_work, work; /* in this pass */
} tile;

typedef struct tiling {
    VF_LIST(span_ref) ref;
    VF_LIST(tile) tile;
} tiling;

/* Every draw cuts in other places, so what straddles one tiling lies inside the next. */
bool tiling_build(vf_run *run, const solver_graph *graph, const cover *c, size_t tile_size,
                  vf_random *random, tiling *t);
void tiling_free(tiling *t);

#endif
