/* The `faces` layer: the ridges that a model needs by name, those on a line, and those on the outer
 * border. */
#include <float.h>

#include "core/mesh/cells/cells.h"

/* Of a side's length, or its distance from the site if that is less: how near its edge is. */
#define OFF_EDGE 0.01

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

/* Lists the side once for each line that it lies on. No cell crosses a line, so that is one which
 * passes through the side's middle, give or take what the solver may stray. A side too short to
 * have a direction, as where lines cross, is on every line nearby, or water would pass it. */
static bool add_lines(vf_run *run, const vf_edge_index *edges, vf_mesh *mesh, int32_t cell,
                      int32_t side) {
    const vf_mesh_brief *brief = edges->brief;
    const vf_pslg *graph = brief->graph;
    vf_vec2 a = vf_mesh_side_start(mesh, side), b = vf_mesh_side_end(mesh, cell, side);
    vf_vec2 middle = vf_moved(a, vf_sub(b, a), 0.5);
    double length = vf_distance(a, b);
    double height = fabs(vf_cross(vf_sub(b, a), vf_sub(mesh->site[cell], a))) / length;
    double reach = OFF_EDGE * vf_min(length, height) + vf_min(brief->exact / 2, OFF_EDGE * height) +
                   16 * DBL_EPSILON * brief->scale;
    size_t first = mesh->faces.line.count;
    vf_box_search search;
    vf_box_search_begin(&search, &edges->tree, vf_box_around(middle, middle, reach));
    for (int32_t e; (e = vf_edge_index_next(edges, &search)) >= 0;) {
        if (vf_distance(middle, vf_nearest_on_edge(edges, e, middle)) > reach)
            continue;
        for (int32_t i = graph->line_start[e]; i < graph->line_start[e + 1]; i++) {
            size_t k = first;
            if ((size_t)graph->line_of[i] >= brief->line_count)
                continue;
            while (k < mesh->faces.line.count && mesh->faces.line.at[k] != graph->line_of[i])
                k++;
            if (k == mesh->faces.line.count && !add_face(run, mesh, cell, side, graph->line_of[i]))
                return false;
        }
    }
    return true;
}

bool vf_mesh_find_faces(vf_run *run, const vf_edge_index *edges, vf_mesh *mesh) {
    for (int32_t cell = 0; cell < mesh->cell_count && vf_poll_at(run, (size_t)cell); cell++) {
        bool near_lines = edges->brief->line_count > 0 && is_near_lines(edges, mesh, cell);
        for (int32_t side = mesh->first[cell]; side < mesh->first[cell + 1]; side++) {
            int32_t other = mesh->neighbour[side];
            size_t before = mesh->faces.line.count;
            if (other != VF_NO_CELL && other < cell)
                continue;
            if ((near_lines && !add_lines(run, edges, mesh, cell, side)) ||
                (other == VF_NO_CELL && mesh->faces.line.count == before &&
                 !add_face(run, mesh, cell, side, VF_NO_FEATURE)))
                return false;
        }
    }
    return !vf_failed(run);
}
