/* The walls for drop_outside, where only places in polygons count. A cell may spread over the
 * outside as it likes, so walls that stand there go. But it must not come ashore in another
 * polygon, so each shore becomes a wall for the other labels. */
#ifndef VF_THIN_SHORE_WALLS_H
#define VF_THIN_SHORE_WALLS_H

#include "core/refine/thin/flanks.h"

/* Rewrites `walls`, which are those of `flanks`. `shapes` are the source's. Marks each feature
 * that has lost ground: a part so thin that the partition lacks it, though the fit does not. */
bool vf_keep_walls_ashore(vf_run *run, const vf_flanks *flanks, const vorofit_shapes *shapes,
                          vf_wall_list *walls, bool *has_lost_ground);

#endif
