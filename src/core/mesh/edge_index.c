#include "core/mesh/edge_index.h"

static void link_half_edge(vf_edge_index *edges, int32_t half_edge) {
    const vf_pslg *graph = edges->brief->graph;
    int32_t next = vf_pslg_rotate(graph, half_edge);
    while (!vf_brief_needs_edge(edges->brief, next >> 1))
        next = vf_pslg_rotate(graph, next);
    edges->turn[half_edge] = next;
    edges->outgoing[graph->origin[half_edge]] = half_edge;
}

bool vf_edge_index_build(vf_run *run, const vf_mesh_brief *brief, vf_edge_index *edges) {
    const vf_pslg *graph = brief->graph;
    edges->brief = brief;
    edges->frame = VF_NEW(run, vf_edge_frame, graph->edge_count);
    edges->outgoing = VF_NEW(run, int32_t, graph->vertex_count);
    edges->turn = VF_NEW(run, int32_t, 2 * (size_t)graph->edge_count);
    vf_box *boxes = VF_NEW(run, vf_box, graph->edge_count);
    bool ok = edges->frame && edges->outgoing && edges->turn && boxes &&
              VF_RESERVE(run, edges->needed, graph->edge_count);
    for (int32_t v = 0; ok && v < graph->vertex_count; v++)
        edges->outgoing[v] = -1;
    for (int32_t e = 0; ok && e < graph->edge_count; e++) {
        vf_vec2 a = vf_brief_start(brief, 2 * e), b = vf_brief_start(brief, 2 * e + 1);
        double length = vf_distance(a, b);
        edges->frame[e] = (vf_edge_frame){a, vf_scale(vf_sub(b, a), 1 / length), length};
        if (!vf_brief_needs_edge(brief, e))
            continue;
        link_half_edge(edges, 2 * e);
        link_half_edge(edges, 2 * e + 1);
        boxes[edges->needed.count] = vf_box_around(a, b, 0);
        edges->needed.at[edges->needed.count++] = e;
    }
    ok = ok && vf_box_tree_build(run, boxes, (int32_t)edges->needed.count, &edges->tree);
    free(boxes);
    return ok;
}

void vf_edge_index_free(vf_edge_index *edges) {
    free(edges->frame);
    free(edges->outgoing);
    free(edges->turn);
    free(edges->needed.at);
    vf_box_tree_free(&edges->tree);
    *edges = (vf_edge_index){0};
}

double vf_edge_clearance(const vf_edge_index *edges, vf_vec2 p, int32_t vertex, double most) {
    vf_box_search search;
    vf_box_search_begin(&search, &edges->tree, vf_box_around(p, p, most));
    for (int32_t e; (e = vf_edge_index_next(edges, &search)) >= 0;) {
        const int32_t *ends = edges->brief->graph->origin + 2 * (size_t)e;
        if (ends[0] != vertex && ends[1] != vertex)
            most = vf_min(most, vf_distance(p, vf_nearest_on_edge(edges, e, p)));
    }
    return most;
}
