/* The `points` layer: the cell of every given point, whether it is a site or not. */
#include "core/mesh/cells/cell_index.h"
#include "core/mesh/cells/cells.h"

bool vf_mesh_find_points(vf_run *run, const vf_mesh_brief *brief, const vf_box_tree *cells,
                         vf_mesh *mesh) {
    const vf_kept_points *given = brief->given;
    vf_mesh_points *points = &mesh->points;
    *points = (vf_mesh_points){given->count, VF_NEW(run, int32_t, given->count),
                               VF_NEW(run, double, given->count)};
    mesh->point = VF_NEW(run, int32_t, mesh->cell_count);
    if (vf_failed(run))
        return false;
    for (int32_t cell = 0; cell < mesh->cell_count; cell++)
        mesh->point[cell] = VF_NO_POINT;
    for (size_t i = 0; i < given->count && vf_poll_at(run, i); i++) {
        vf_vec2 p = given->xy[i];
        int32_t cell = points->cell[i] =
            isfinite(p.x + p.y) ? vf_cell_index_nearest(cells, mesh, p, brief->settings->tolerance)
                                : VF_NO_CELL;
        points->distance[i] = cell == VF_NO_CELL ? NAN : vf_distance(p, mesh->site[cell]);
        if (cell != VF_NO_CELL && (mesh->point[cell] == VF_NO_POINT ||
                                   points->distance[i] < points->distance[mesh->point[cell]]))
            mesh->point[cell] = (int32_t)i;
    }
    return !vf_failed(run);
}
