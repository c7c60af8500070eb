#include "core/model/mesh.h"

#include "core/geom/segment.h"

vf_box vf_mesh_cell_box(const vf_mesh *mesh, int32_t cell) {
    vf_box box = vf_box_empty();
    for (int32_t side = mesh->first[cell]; side < mesh->first[cell + 1]; side++)
        box = vf_box_with(box, vf_mesh_side_start(mesh, side));
    return box;
}

bool vf_mesh_clip(const vf_mesh *mesh, int32_t cell, vf_vec2 a, vf_vec2 b, double depth,
                  double *from, double *to) {
    for (int32_t side = mesh->first[cell]; side < mesh->first[cell + 1] && *from < *to; side++)
        vf_clip_to_left(a, b, vf_mesh_side_start(mesh, side), vf_mesh_side_end(mesh, cell, side),
                        depth, from, to);
    return *from < *to;
}

const char *vf_quality_name(vf_quality_kind kind) {
    static const char *const names[] = {"compactness", "drift", "area_ratio", "shortest_face"};
    return names[kind];
}

void vf_mesh_free(vf_mesh *mesh) {
    free(mesh->site);
    free(mesh->zone);
    free(mesh->point);
    free(mesh->first);
    free(mesh->corner);
    free(mesh->neighbour);
    free(mesh->vertices.at);
    free(mesh->area);
    for (int kind = 0; kind < VF_QUALITY_KINDS; kind++)
        free(mesh->quality[kind]);
    free(mesh->faces.vertices.at);
    free(mesh->faces.cells.at);
    free(mesh->faces.line.at);
    free(mesh->reaches.river.at);
    free(mesh->reaches.cell.at);
    free(mesh->reaches.length.at);
    free(mesh->reaches.first.at);
    free(mesh->reaches.points.at);
    for (size_t i = 0; i < mesh->fields.count; i++) {
        free(mesh->fields.at[i].name);
        free(mesh->fields.at[i].value);
    }
    free(mesh->fields.at);
    *mesh = (vf_mesh){0};
}
