/* Which of the user's points become sites of a mesh, and where. A site must lie inside its cell, so
 * a point on a border or a line is moved off it, by T at most. */
#ifndef VF_MESH_KEPT_POINTS_H
#define VF_MESH_KEPT_POINTS_H

#include "core/base/memory.h"
#include "core/mesh/brief.h"
#include "core/model/extras.h"

/* Starts zeroed; the caller frees the lists, after a failure too. */
typedef struct vf_point_choice {
    VF_LIST(vf_vec2) xy;
    VF_LIST(int32_t) index;
    int64_t moved;
} vf_point_choice;

/* Gives notice of what it moves or skips. The brief needs no points yet. */
bool vf_choose_points(vf_run *run, const vf_mesh_brief *brief, const vorofit_shapes *zones,
                      const vf_kept_points *points, vf_point_choice *choice);

#endif
