/* One try at dropping a site: a neighbour of its face comes part of the way to take its place, the
 * sites round it relax, and the check decides. */
#ifndef VF_THIN_DROP_H
#define VF_THIN_DROP_H

#include "core/base/random.h"
#include "core/model/sites.h"
#include "core/refine/thin/cells.h"
#include "core/refine/thin/margins.h"

/* Parts of the walls of one run. */
typedef struct vf_found_walls {
    vf_reaches reaches;
    int32_t first;
    uint32_t walls; /* a bit for each */
} vf_found_walls;

/* One thread's room to work in. */
typedef struct vf_dropper {
    vf_thin_cells *cells;
    vf_relax_rules rules;
    int free_count; /* how many sites may move */
    bool sees_far;  /* the local fit also has the neighbours of the fixed sites */
    vf_random random;
    int32_t site[VF_MOST_LOCAL];               /* of the local fit */
    vf_vec2 start[VF_MOST_FREE];               /* where its free sites stood */
    vf_found_walls found[VF_MOST_LOCAL_WALLS]; /* in the order of the walls */
    vf_local_fit local;                        /* its work counts the checks too */
    vf_relaxer relaxer;
} vf_dropper;

/* How hard the site looks to drop: lower is easier. Infinite if this pass may not try it. */
double vf_drop_difficulty(const vf_thin_cells *cells, int32_t site);

/* Returns whether it went. */
bool vf_try_drop(vf_dropper *dropper, int32_t site);

/* Before the first pass. Changes keep the lists from then on. */
bool vf_find_neighbours(vf_run *run, const vf_sites *sites, vf_thin_cells *cells);

/* The passes: which sites are tried, in what order, and for how long. `cells` has the same sites as
 * `sites`, and both are thinned. The work that is allowed grows with the source's `edge_count`. */
bool vf_run_passes(vf_run *run, vf_effort effort, int64_t edge_count, vf_thin_cells *cells,
                   vf_sites *sites);

#endif
