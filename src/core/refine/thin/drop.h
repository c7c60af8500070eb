/* One try at dropping a site: a neighbour of its face comes part of the way to take its place, the
 * sites round it relax, and the check decides. */
#ifndef VF_THIN_DROP_H
#define VF_THIN_DROP_H

#include "core/base/random.h"
#include "core/model/sites.h"
#include "core/refine/thin/cells.h"
#include "core/refine/thin/margins.h"

/* One thread's room to work in. */
typedef struct vf_dropper {
    vf_thin_cells *cells;
    vf_relax_rules rules;
    int free_count; /* how many sites may move */
    bool sees_far;  /* the local fit also has the neighbours of the fixed sites */
    vf_random random;
    int32_t site[VF_MOST_LOCAL]; /* of the local fit */
    vf_vec2 start[VF_MOST_FREE]; /* where its free sites stood */
    int32_t
        found[VF_MOST_LOCAL_WALLS]; /* the walls near the old cells of the sites that may change */
    int found_count;
    vf_local_fit local; /* its work counts the checks too */
    vf_relaxer relaxer;
} vf_dropper;

/* Whether this pass may try the site. */
bool vf_may_drop(const vf_thin_cells *cells, int32_t site);

/* How hard the site looks to drop: lower is easier. */
double vf_drop_difficulty(const vf_thin_cells *cells, int32_t site);

/* Returns whether it went. */
bool vf_try_drop(vf_dropper *dropper, int32_t site);

/* If the site's cell meets its walls, which would block every change nearby, tries to clear them.
 */
void vf_mend(vf_dropper *dropper, int32_t site);

/* The passes: which sites are tried, in what order, and for how long. `cells` has the same sites as
 * `sites`, and both are thinned. The work that is allowed grows with the source's `edge_count`. */
bool vf_run_passes(vf_run *run, vf_effort effort, int64_t edge_count, vf_thin_cells *cells,
                   vf_sites *sites);

#endif
