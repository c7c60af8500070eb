/* The first seeds of the size field: the sizes that were asked for, and those that the borders'
 * detail calls for. */
#include "core/mesh/refinement.h"

/* The size at a vertex, over its distance to the next vertex: one pair guards such an edge. */
#define SIZE_PER_VERTEX_GAP 1.4
/* But a vertex across a wall shares its sites. It is so much nearer than any other, ... */
#define THICKEST_WALL 0.08
/* ... though not so near that the cordon would fail to shrink to it. */
#define THINNEST_WALL 0.002
#define WALL_SIZE 0.7 /* of the size asked for: a larger one there spares few cells */
/* The size at a kept point, over its distance to an edge. That keeps it out of the discs. */
#define SIZE_PER_POINT_GAP 0.9
/* In sizes: nearer to an edge, the discs leave no room for the ring round a point. */
#define RING_ROOM 2

double vf_edge_size(const vf_mesh_brief *brief, int32_t edge) {
    const vf_pslg *graph = brief->graph;
    const int32_t *face = graph->face + 2 * (size_t)edge;
    double size = vf_min(vf_brief_face_size(brief, face[0]), vf_brief_face_size(brief, face[1]));
    if (!graph->edge_line || graph->edge_line[edge] < 0)
        return vf_min(size, brief->sizes.border);
    for (int32_t i = graph->line_start[edge]; i < graph->line_start[edge + 1]; i++)
        size = vf_min(size, brief->sizes.line[graph->line_of[i]]);
    return graph->face_feature[face[0]] != graph->face_feature[face[1]]
               ? vf_min(size, brief->sizes.border)
               : size;
}

static bool sow_vertex(vf_run *run, const vf_edge_index *edges, int32_t vertex,
                       vf_size_field *field) {
    const vf_pslg *graph = edges->brief->graph;
    vf_vec2 p = graph->vertex[vertex];
    double asked = INFINITY, reach = 0;
    int32_t h = edges->outgoing[vertex];
    do {
        asked = vf_min(asked, vf_edge_size(edges->brief, h >> 1));
        reach = vf_max(reach, edges->frame[h >> 1].length);
        h = edges->turn[h];
    } while (h != edges->outgoing[vertex]);
    reach = vf_min(reach, asked);
    double gap = reach, second_gap = reach;
    int32_t nearest = vertex;
    vf_box_search search;
    vf_box_search_begin(&search, &edges->tree, vf_box_around(p, p, reach));
    for (int32_t e; (e = vf_edge_index_next(edges, &search)) >= 0;)
        for (h = 2 * e; h <= 2 * e + 1; h++) {
            if (graph->origin[h] == vertex || graph->origin[h] == nearest)
                continue;
            double distance = vf_distance(p, vf_brief_start(edges->brief, h));
            second_gap = vf_min(second_gap, vf_max(gap, distance));
            nearest = distance < gap ? graph->origin[h] : nearest;
            gap = vf_min(gap, distance);
            search.box = vf_box_around(p, p, second_gap);
        }
    bool is_in_wall = gap < THICKEST_WALL * second_gap && gap > THINNEST_WALL * second_gap;
    double size = is_in_wall ? vf_min(SIZE_PER_VERTEX_GAP * second_gap, WALL_SIZE * asked)
                             : SIZE_PER_VERTEX_GAP * gap;
    return size >= asked || vf_size_field_add(run, field, p, p, size);
}

/* Each feature's size is at most `most`. Those of the size `full` or more are left out. */
static bool sow_along(vf_run *run, const vorofit_shapes *shapes, const double *sizes, double most,
                      double full, vf_size_field *field) {
    const vf_vec2 *xy = (const vf_vec2 *)shapes->xy;
    for (size_t f = 0; f < shapes->feature_count; f++) {
        double size = vf_min(sizes[f], most);
        for (size_t r = vf_first_ring(shapes, f); size < full && r < vf_first_ring(shapes, f + 1);
             r++)
            for (size_t i = shapes->ring_offsets[r] + 1; i < shapes->ring_offsets[r + 1]; i++)
                if (!vf_size_field_add(run, field, xy[i - 1], xy[i], size))
                    return false;
    }
    return true;
}

/* A point with no ring of sites to hold its size asks for that as far as a ring would be. */
static bool sow_ringless(vf_run *run, vf_vec2 p, double size, vf_size_field *field) {
    vf_vec2 east = {size, 0}, north = {0, size};
    return vf_size_field_add(run, field, vf_sub(p, east), vf_add(p, east), size) &&
           vf_size_field_add(run, field, vf_sub(p, north), vf_add(p, north), size);
}

/* Kept points that are near each other need small cells too. The tree gives each its nearest. */
static bool sow_points(vf_run *run, const vf_edge_index *edges, vf_size_field *field) {
    const vf_mesh_brief *brief = edges->brief;
    vf_box_tree tree;
    bool ok = vf_box_tree_of_points(run, brief->points, brief->point_count, 0, &tree);
    for (int32_t k = 0; ok && k < tree.count; k++) {
        vf_vec2 p = brief->points[tree.item[k]];
        double size = brief->sizes.point[brief->point_index[tree.item[k]]];
        if (tree.count > 1)
            size = vf_min(size, vf_distance(p, brief->points[tree.item[k ? k - 1 : 1]]));
        vf_box_search search;
        vf_box_search_begin(&search, &tree, vf_box_around(p, p, size));
        for (int32_t other; (other = vf_box_search_next(&search)) >= 0;)
            if (other != tree.item[k])
                size = vf_min(size, vf_distance(p, brief->points[other]));
        double clearance = vf_edge_clearance(edges, p, -1, RING_ROOM * size);
        if (clearance < RING_ROOM * size)
            ok = sow_ringless(run, p, vf_min(size, SIZE_PER_POINT_GAP * clearance), field);
        ok = ok && vf_size_field_add(run, field, p, p, size) && vf_poll_at(run, (size_t)k);
    }
    vf_box_tree_free(&tree);
    for (size_t i = brief->point_count; ok && i < brief->point_count + brief->guest_count; i++)
        ok = sow_ringless(run, brief->points[i], brief->sizes.point[brief->point_index[i]], field);
    return ok;
}

bool vf_sow_asked_sizes(vf_run *run, const vf_mesh_brief *brief, const vf_source *source,
                        const vf_kept_points *points, vf_size_field *field) {
    const vf_mesh_sizes *sizes = &brief->sizes;
    field->slope = vf_brief_slope(brief);
    bool ok = sow_along(run, brief->zones, sizes->zone, sizes->border, sizes->largest, field) &&
              (!source->lines || sow_along(run, &source->lines->shapes, sizes->line, INFINITY,
                                           sizes->largest, field)) &&
              sow_along(run, brief->rivers, sizes->river, INFINITY, sizes->largest, field);
    for (size_t i = 0; ok && i < points->count; i++)
        ok = !isfinite(points->xy[i].x + points->xy[i].y) ||
             vf_size_field_add(run, field, points->xy[i], points->xy[i], sizes->point[i]);
    return ok && vf_refinement_sow(run, brief->refinement, field) &&
           vf_size_field_index(run, field);
}

bool vf_sow_sizes(vf_run *run, const vf_edge_index *edges, vf_size_field *field) {
    assert(field->seeds.count == 0);
    const vf_mesh_brief *brief = edges->brief;
    field->slope = vf_brief_slope(brief);
    for (size_t i = 0; i < edges->needed.count; i++) {
        int32_t e = edges->needed.at[i];
        if (!vf_size_field_add(run, field, vf_brief_start(brief, 2 * e),
                               vf_brief_start(brief, 2 * e + 1), vf_edge_size(brief, e)))
            return false;
    }
    for (int32_t v = 0; v < brief->graph->vertex_count; v++)
        if (edges->outgoing[v] >= 0 &&
            !(sow_vertex(run, edges, v, field) && vf_poll_at(run, (size_t)v)))
            return false;
    return sow_along(run, brief->rivers, brief->sizes.river, INFINITY, INFINITY, field) &&
           sow_points(run, edges, field) && vf_refinement_sow(run, brief->refinement, field) &&
           vf_size_field_index(run, field);
}
