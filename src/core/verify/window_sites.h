/* Which sites matter inside a window, or outside it. A site that is nearest to a location among all
 * sites is so among any few of them too. So a tile can find, from its own sites alone, the only
 * ones that other tiles' verifiers need. */
#ifndef VF_VERIFY_WINDOW_SITES_H
#define VF_VERIFY_WINDOW_SITES_H

#include "core/base/run.h"
#include "core/model/sites.h"
#include "core/model/window.h"

typedef enum vf_window_part {
    VF_INSIDE_WINDOW,
    VF_OUTSIDE_WINDOW
} vf_window_part;

/* Per site, true at least if its cell meets that part, the window's sides included. The caller
 * frees the array. */
bool *vf_cells_meeting(vf_run *run, vf_metric metric, const vf_sites *sites, vf_box window,
                       vf_window_part part);

#endif
