/* A site takes its label from a piece that it guards. But where the next edge is nearer than a
 * ridge may stray, the site may stand beyond that edge. So the sites in such narrow places are
 * looked up, and so are those of very short pieces, and those on whose face two pieces disagree. */
#include "core/solver/finish/finish.h"

/* The clearance is measured by sentinels, which stand at most about this far across a gap. */
#define CLEARANCE_OF_GAP (1.0 / 3)

/* It may be the next edge's ridge that strays, and that can have all of the tolerance. */
static bool is_in_narrows(const solver_graph *graph, const solver_edge *edge) {
    return edge->clearance <
           vf_max(edge->slack, CLEARANCE_OF_GAP * graph->problem->settings->tolerance);
}

/* On a piece that is short for its range, the allowance cannot tell two sites apart that stand on
 * either side of the next edge. */
static bool is_short(const solver_graph *graph, const cover *c, int32_t edge, size_t index) {
    const piece *p = &c->piece[index];
    limits l = edge_limits(graph, edge);
    double length = p->end - (index > c->first[edge] ? p[-1].end : 0);
    return square(length * l.spacing) < square(l.stray) * distance2(p->site[LEFT], p->site[RIGHT]);
}

bool look_up_labels(vf_run *run, const solver_graph *graph, const cover *c, site_set *set) {
    if (graph->standing) /* the sites of a subgraph have been labelled in the whole graph */
        return true;
    tree edges = {0};
    bool ok = true;
    for (int32_t e = 0; ok && e < (int32_t)graph->edge.count; e++) {
        bool is_narrow = is_in_narrows(graph, &graph->edge.at[e]);
        for (size_t k = 2 * c->first[e]; ok && k < 2 * c->first[e + 1]; k++) {
            distinct_site *site = &set->site.at[set->of_piece[k]];
            int32_t own = 2 * e + (int32_t)(k & 1);
            if (site->half_edge == own
                    ? !is_narrow && !is_short(graph, c, e, k / 2)
                    : face_left_of(graph, site->half_edge) == face_left_of(graph, own))
                continue;
            ok = (edges.count > 0 || edge_tree_build(run, graph, &edges)) && vf_poll_at(run, k);
            if (ok)
                site->half_edge = edge_tree_locate(graph, &edges, site->at);
        }
    }
    tree_free(&edges);
    return ok;
}
