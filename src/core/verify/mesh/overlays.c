/* Each cell lies within T of the polygon of each overlay that it names, or with none, of ground in
 * no polygon. No border runs deep in a cell, since the source has them as lines. So it is enough to
 * measure the sites, and the rim of each set of cells that name the same. */
#include "core/verify/mesh/checks.h"

static bool judge_overlay(const vf_mesh_judge *j, const vorofit_shapes *polygons,
                          const int32_t *label) {
    const vf_mesh *mesh = j->mesh;
    vf_outline outline = {0};
    vf_deviations deviations = {.outline = &outline, .noise = j->noise, .limit = j->limit};
    bool ok = vf_outline_build(j->run, polygons, VF_METRIC_PLANE, &outline);
    for (int32_t cell = 0; ok && cell < mesh->cell_count && vf_mesh_judging(j, (size_t)cell);
         cell++) {
        vf_measure_point(&deviations, label[cell], mesh->site[cell]);
        for (int32_t side = mesh->first[cell]; side < mesh->first[cell + 1]; side++)
            if (mesh->neighbour[side] == VF_NO_CELL || label[mesh->neighbour[side]] != label[cell])
                vf_measure_segment(&deviations, label[cell], label[cell],
                                   vf_mesh_side_start(mesh, side),
                                   vf_mesh_side_end(mesh, cell, side));
        if (deviations.worst.deviation > j->limit)
            vf_mesh_reject(j, "the cell", mesh->site[cell],
                           "names the wrong polygon of an overlay");
    }
    vf_outline_free(&outline);
    return !vf_failed(j->run);
}

bool vf_judge_mesh_overlays(const vf_mesh_judge *j) {
    for (size_t k = 0; k < j->promise->overlay_count; k++)
        if (!judge_overlay(j, &j->promise->overlays[k].shapes, vf_mesh_overlay(j->mesh, k)))
            return false;
    return true;
}
