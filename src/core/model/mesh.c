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

int32_t vf_mesh_layer_at(const vf_mesh *mesh, int32_t cell, double height) {
    for (int32_t layer = 0; layer < vf_mesh_layer_count(mesh); layer++)
        if (vf_mesh_has_layer(mesh, layer, cell) && vf_mesh_level(mesh, layer + 1, cell) < height)
            return layer;
    return -1;
}

int vf_mesh_domain(const vf_mesh *mesh, int32_t layer, int32_t cell) {
    double level = vf_mesh_level(mesh, layer, cell);
    if (vf_mesh_has_layer(mesh, layer, cell))
        return 1;
    return -(vf_mesh_level(mesh, 0, cell) > level &&
             vf_mesh_level(mesh, vf_mesh_layer_count(mesh), cell) < level);
}

void vf_mesh_drop_fields(vf_mesh *mesh, size_t count) {
    for (; mesh->fields.count > count; mesh->fields.count--) {
        free(mesh->fields.at[mesh->fields.count - 1].name);
        free(mesh->fields.at[mesh->fields.count - 1].value);
    }
}

void vf_mesh_reaches_free(vf_mesh_reaches *reaches) {
    free(reaches->river.at);
    free(reaches->cell.at);
    free(reaches->length.at);
    free(reaches->first.at);
    free(reaches->points.at);
    free(reaches->segment.at);
    free(reaches->next.at);
    free(reaches->bed);
    free(reaches->slope);
    *reaches = (vf_mesh_reaches){0};
}

void vf_mesh_free(vf_mesh *mesh) {
    free(mesh->site);
    free(mesh->zone);
    free(mesh->point);
    free(mesh->graph_face);
    free(mesh->overlay);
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
    vf_mesh_reaches_free(&mesh->reaches);
    free(mesh->points.cell);
    free(mesh->points.distance);
    vf_mesh_drop_fields(mesh, 0);
    free(mesh->fields.at);
    *mesh = (vf_mesh){0};
}
