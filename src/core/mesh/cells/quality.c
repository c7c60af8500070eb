/* The area of each cell, and the figures of its quality. */
#include "core/mesh/cells/cells.h"

static void measure_shape(vf_mesh *mesh, int32_t cell) {
    double area = 0, perimeter = 0, shortest = NAN;
    vf_vec2 moment = {0, 0};
    for (int32_t side = mesh->first[cell]; side < mesh->first[cell + 1]; side++) {
        vf_vec2 a = vf_sub(vf_mesh_side_start(mesh, side), mesh->site[cell]);
        vf_vec2 b = vf_sub(vf_mesh_side_end(mesh, cell, side), mesh->site[cell]);
        double length = vf_distance(a, b);
        area += vf_cross(a, b) / 2;
        perimeter += length;
        moment = vf_moved(moment, vf_add(a, b), vf_cross(a, b) / 6);
        if (mesh->neighbour[side] != VF_NO_CELL && !(length >= shortest))
            shortest = length;
    }
    mesh->area[cell] = area;
    mesh->quality[VF_COMPACTNESS][cell] = 4 * VF_PI * area / (perimeter * perimeter);
    mesh->quality[VF_DRIFT][cell] = vf_length(moment) / area / sqrt(area);
    mesh->quality[VF_SHORTEST_FACE][cell] = shortest / sqrt(area);
}

bool vf_mesh_measure(vf_run *run, vf_mesh *mesh) {
    mesh->area = VF_NEW(run, double, mesh->cell_count);
    for (int kind = 0; kind < VF_QUALITY_KINDS; kind++)
        mesh->quality[kind] = VF_NEW(run, double, mesh->cell_count);
    if (vf_failed(run))
        return false;
    for (int32_t cell = 0; cell < mesh->cell_count; cell++)
        measure_shape(mesh, cell);
    for (int32_t cell = 0; cell < mesh->cell_count; cell++) {
        double largest = NAN;
        for (int32_t side = mesh->first[cell]; side < mesh->first[cell + 1]; side++)
            if (mesh->neighbour[side] != VF_NO_CELL &&
                !(vf_mesh_area_ratio(mesh, cell, side) <= largest))
                largest = vf_mesh_area_ratio(mesh, cell, side);
        mesh->quality[VF_AREA_RATIO][cell] = largest;
    }
    return vf_poll(run);
}
