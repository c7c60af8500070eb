/* Each given point is in the cell that is named for it, and none in or by the mesh is left out. */
#include "core/verify/mesh/checks.h"

static const char *fault_of_point(const vf_mesh_judge *j, size_t point) {
    const vf_mesh *mesh = j->mesh;
    vf_vec2 p = j->promise->points->xy[point];
    int32_t cell = mesh->points.cell[point];
    if (cell == VF_NO_CELL)
        return isfinite(p.x + p.y) && vf_mesh_is_near(j, p, j->promise->tolerance - j->noise)
                   ? "has no cell"
                   : NULL;
    double gap = vf_mesh_gap(mesh, cell, p);
    if (!(gap <= j->limit) || (gap > j->noise && vf_mesh_is_near(j, p, gap - j->noise)))
        return "is not in its cell";
    if (!(fabs(mesh->points.distance[point] - vf_distance(p, mesh->site[cell])) <= j->noise))
        return "has the wrong distance from its site";
    int32_t named = mesh->point[cell];
    return named == VF_NO_POINT || mesh->points.cell[named] != cell
               ? "is in a cell that names none of its points"
               : NULL;
}

bool vf_judge_mesh_points(const vf_mesh_judge *j) {
    for (size_t i = 0; i < j->promise->points->count && vf_mesh_judging(j, i); i++) {
        const char *fault = fault_of_point(j, i);
        if (fault)
            vf_mesh_reject(j, "the point", j->promise->points->xy[i], fault);
    }
    return !vf_failed(j->run);
}
