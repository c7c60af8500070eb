/* A site takes its label from a piece that it guards. But where the next edge is nearer than a
 * border may stray, the site may stand beyond that edge. So such sites are looked up. */
#include "core/solver/finish/finish.h"

#include "core/solver/cover/edge_tree.h"

bool look_up_labels(vf_run *run, const solver_graph *graph, const cover *c, site_set *set) {
    tree edges = {0};
    bool ok = true;
    for (size_t e = 0; ok && e < graph->edge.count; e++) {
        if (graph->edge.at[e].clearance >= graph->edge.at[e].slack)
            continue;
        ok = edges.count > 0 || edge_tree_build(run, graph, &edges);
        for (size_t k = 2 * c->first[e]; ok && k < 2 * c->first[e + 1]; k++) {
            distinct_site *site = &set->site.at[set->of_piece[k]];
            if (site->half_edge >> 1 == (int32_t)e)
                site->half_edge = edge_tree_locate(graph, &edges, site->at);
            ok = vf_poll_at(run, k);
        }
    }
    tree_free(&edges);
    return ok;
}
