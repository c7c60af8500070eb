/* The passes of thinning: which sites are tried, in what order, and for how long. */
#ifndef VF_THIN_PASSES_H
#define VF_THIN_PASSES_H

#include "core/model/settings.h"
#include "core/model/sites.h"
#include "core/refine/thin/cells.h"

/* `cells` has the same sites as `sites`, and both are thinned. The work that is allowed grows with
 * the source's `edge_count`. */
bool vf_run_passes(vf_run *run, vf_effort effort, int64_t edge_count, vf_thin_cells *cells,
                   vf_sites *sites);

#endif
