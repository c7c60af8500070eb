#include "core/mesh/cells/cell_index.h"

#include "core/geom/segment.h"

bool vf_cell_index_build(vf_run *run, const vf_mesh *mesh, vf_box_tree *index) {
    vf_box *boxes = VF_NEW(run, vf_box, mesh->cell_count);
    for (int32_t cell = 0; boxes && cell < mesh->cell_count; cell++)
        boxes[cell] = vf_box_with(vf_mesh_cell_box(mesh, cell), mesh->site[cell]);
    return vf_box_tree_take(run, boxes, (size_t)mesh->cell_count, index);
}

static double distance_to(const vf_mesh *mesh, int32_t cell, vf_vec2 p) {
    double least = INFINITY;
    bool is_inside = mesh->first[cell] < mesh->first[cell + 1];
    for (int32_t side = mesh->first[cell]; side < mesh->first[cell + 1]; side++) {
        vf_vec2 a = vf_mesh_side_start(mesh, side), b = vf_mesh_side_end(mesh, cell, side);
        is_inside &= vf_cross(vf_sub(b, a), vf_sub(p, a)) >= 0;
        least = vf_min(least, vf_distance_to_segment(a, b, p));
    }
    return is_inside ? 0 : least;
}

int32_t vf_cell_index_nearest(const vf_box_tree *index, const vf_mesh *mesh, vf_vec2 p,
                              double within) {
    int32_t nearest = VF_NO_CELL;
    vf_box_search search;
    vf_box_search_begin(&search, index, vf_box_around(p, p, within));
    for (int32_t cell; within > 0 && (cell = vf_box_search_next(&search)) >= 0;) {
        double distance = distance_to(mesh, cell, p);
        if (distance < within) {
            within = distance;
            nearest = cell;
        }
    }
    return nearest;
}
