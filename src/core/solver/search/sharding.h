/* The sharding: a cover cut into spans, and space cut into shards that own them. A span whose discs
 * cross a cut has no owner, so that shards can be searched at the same time. */
#ifndef VF_SOLVER_SEARCH_SHARDING_H
#define VF_SOLVER_SEARCH_SHARDING_H

#include "core/base/random.h"
#include "core/solver/search/patch/shard_cover.h"

#define sharding_build SPACE(sharding_build)
#define sharding_free SPACE(sharding_free)

typedef struct shard {
    box bounds;
    VF_LIST(int32_t) refs;  /* all that reach into it, in the cover's order */
    piece_list result;      /* new pieces that could not go straight into the cover */
    double most_work, work; /* in this pass */
} shard;

typedef struct sharding {
    VF_LIST(span_ref) ref;
    VF_LIST(shard) shard;
} sharding;

/* Every draw cuts in other places, so what straddles one sharding lies inside the next. */
bool sharding_build(vf_run *run, const solver_graph *graph, const cover *c, size_t shard_size,
                    vf_random *random, sharding *t);
void sharding_free(sharding *t);

#endif
