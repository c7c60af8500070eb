#include "core/solver/cover/edge_tree.h"

static box edge_box(const void *context, const tree_entry *entry) {
    frame f = half_edge_frame(context, 2 * entry->item);
    return frame_box(&f, 0, f.length, 0);
}

bool edge_tree_build(vf_run *run, const solver_graph *graph, tree *edges) {
    tree_entry *entries = VF_NEW(run, tree_entry, graph->edge.count);
    if (!entries)
        return false;
    for (size_t e = 0; e < graph->edge.count; e++) {
        point a = graph->vertex.at[graph->edge.at[e].vertex[0]],
              b = graph->vertex.at[graph->edge.at[e].vertex[1]];
        entries[e] = (tree_entry){moved(a, difference(b, a), 0.5), (int32_t)e};
    }
    return tree_build(run, edges, entries, graph->edge.count, true) &&
           tree_fit(run, edges, edge_box, graph, true);
}

static int32_t with_site_on_left(const solver_graph *graph, int32_t half_edge, point site) {
    frame f = half_edge_frame(graph, half_edge);
    return half_edge ^ (frame_offset(&f, site).h < 0);
}

/* Of the half-edges that leave one vertex, the one that points most nearly at the site. */
static int32_t beside_in_bearing(const solver_graph *graph, int32_t first, point site) {
    int32_t best = first, h = first;
    double least = HUGE_VAL;
    do {
        frame f = half_edge_frame(graph, h);
        point towards = difference(site, f.origin);
#ifdef VF_SPHERE
        point ahead = scaled(cross(f.normal, f.origin), 1 / RADIUS);
#else
        point ahead = f.along;
#endif
        double bearing = atan2(fabs(dot(towards, f.normal)), dot(towards, ahead));
        if (bearing < least) {
            least = bearing;
            best = h;
        }
        h = half_edge_turn(graph, h);
    } while (h != first);
    return best;
}

int32_t edge_tree_locate(const solver_graph *graph, const tree *edges, point site) {
    int32_t nearest = 0;
    bool at_vertex = false;
    double nearest2 = HUGE_VAL;
    tree_walk walk;
    tree_walk_start(&walk, edges);
    while (tree_next_in_disc(&walk, site, nearest2))
        for (size_t i = walk.first; i < walk.end; i++) {
            int32_t h = 2 * edges->entry[i].item;
            frame f = half_edge_frame(graph, h);
            double s = vf_clamp(frame_abreast(&f, site), 0, f.length);
            double gap2 = distance2(frame_point(&f, s), site);
            if (gap2 < nearest2) {
                nearest2 = gap2;
                nearest = h + (s == f.length);
                at_vertex = s == 0 || s == f.length;
            }
        }
    return with_site_on_left(graph, at_vertex ? beside_in_bearing(graph, nearest, site) : nearest,
                             site);
}
