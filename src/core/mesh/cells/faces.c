/* The `faces` layer: the ridges that a model needs by name, those on a line, and those on the outer
 * border. */
#include <float.h>

#include "core/mesh/cells/cells.h"

/* The edge with lines that the side lies on, or -1. No cell crosses a line, so that is one which
 * passes between the two sites and through the side's middle. */
static int32_t edge_along(const vf_edge_index *edges, const vf_mesh *mesh, int32_t cell,
                          int32_t side) {
    const vf_pslg *graph = edges->brief->graph;
    vf_vec2 a = vf_mesh_side_start(mesh, side), b = vf_mesh_side_end(mesh, cell, side);
    vf_vec2 middle = vf_moved(a, vf_sub(b, a), 0.5);
    double length = vf_distance(a, b);
    double height = fabs(vf_cross(vf_sub(b, a), vf_sub(mesh->site[cell], a))) / length;
    double reach = 0.01 * vf_min(length, height) + 16 * DBL_EPSILON * edges->brief->scale;
    vf_box_search search;
    vf_box_search_begin(&search, &edges->tree, vf_box_around(middle, middle, reach));
    for (int32_t e; (e = vf_edge_index_next(edges, &search)) >= 0;)
        if (graph->edge_line[e] >= 0 &&
            vf_distance(middle, vf_nearest_on_edge(edges, e, middle)) <= reach)
            return e;
    return -1;
}

static bool is_near_lines(const vf_edge_index *edges, const vf_mesh *mesh, int32_t cell) {
    vf_box box = vf_mesh_cell_box(mesh, cell);
    vf_box_search search;
    vf_box_search_begin(&search, &edges->tree, vf_box_grown(box, 0.01 * vf_box_size(box)));
    for (int32_t e; (e = vf_edge_index_next(edges, &search)) >= 0;)
        if (edges->brief->graph->edge_line[e] >= 0)
            return true;
    return false;
}

static bool add_face(vf_run *run, vf_mesh *mesh, int32_t cell, int32_t side, int32_t line) {
    vf_mesh_faces *faces = &mesh->faces;
    return VF_PUSH(run, faces->vertices, mesh->corner[side]) &&
           VF_PUSH(run, faces->vertices, mesh->corner[vf_mesh_side_after(mesh, cell, side)]) &&
           VF_PUSH(run, faces->cells, cell) && VF_PUSH(run, faces->cells, mesh->neighbour[side]) &&
           VF_PUSH(run, faces->line, line);
}

bool vf_mesh_find_faces(vf_run *run, const vf_edge_index *edges, vf_mesh *mesh) {
    const vf_pslg *graph = edges->brief->graph;
    for (int32_t cell = 0; cell < mesh->cell_count && vf_poll_at(run, (size_t)cell); cell++) {
        bool near_lines = graph->edge_line && is_near_lines(edges, mesh, cell);
        for (int32_t side = mesh->first[cell]; side < mesh->first[cell + 1]; side++) {
            int32_t other = mesh->neighbour[side];
            if (other != VF_NO_CELL && other < cell)
                continue;
            int32_t edge = near_lines ? edge_along(edges, mesh, cell, side) : -1;
            if (edge < 0 && other == VF_NO_CELL && !add_face(run, mesh, cell, side, VF_NO_FEATURE))
                return false;
            for (int32_t i = edge < 0 ? 0 : graph->line_start[edge];
                 edge >= 0 && i < graph->line_start[edge + 1]; i++)
                if (!add_face(run, mesh, cell, side, graph->line_of[i]))
                    return false;
        }
    }
    return !vf_failed(run);
}
