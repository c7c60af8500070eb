#include "core/solver/given/refit.h"

/* `edge_in_subgraph` and `vertex_in_subgraph` have an index plus one, and 0 for what is not in the
 * subgraph. */
static void copy_edge(const solver_graph *whole, int32_t e, const int32_t *edge_in_subgraph,
                      int32_t *vertex_in_subgraph, solver_graph *graph) {
    solver_edge edge = whole->edge.at[e];
    for (int end = 0; end < 2; end++) {
        int32_t *vertex = &vertex_in_subgraph[edge.vertex[end]], turn = edge.turn[end];
        if (*vertex == 0) {
            graph->vertex.at[graph->vertex.count++] = whole->vertex.at[edge.vertex[end]];
            *vertex = (int32_t)graph->vertex.count;
        }
        while (!edge_in_subgraph[turn >> 1])
            turn = half_edge_turn(whole, turn);
        edge.vertex[end] = *vertex - 1;
        edge.turn[end] = 2 * (edge_in_subgraph[turn >> 1] - 1) + (turn & 1);
        graph->outgoing[*vertex - 1] = 2 * (int32_t)graph->edge.count + end;
        graph->degree[*vertex - 1]++;
    }
    graph->edge.at[graph->edge.count++] = edge;
}

bool subgraph_build(const refit *r, edge_state state, subgraph *p) {
    const solver_graph *whole = r->graph;
    *p = (subgraph){.graph = solver_graph_like(whole)};
    solver_graph *graph = &p->graph;
    graph->standing = &r->standing;
    int32_t *edge_in_subgraph = VF_NEW(r->run, int32_t, whole->edge.count);
    int32_t *vertex_in_subgraph = VF_NEW(r->run, int32_t, whole->vertex.count);
    bool ok = edge_in_subgraph && vertex_in_subgraph;
    for (int32_t e = 0; ok && e < (int32_t)whole->edge.count; e++)
        if (r->state[e] == state) {
            ok = VF_PUSH(r->run, p->edge, e);
            edge_in_subgraph[e] = (int32_t)p->edge.count;
        }
    size_t edges = p->edge.count;
    graph->outgoing = VF_NEW(r->run, int32_t, 2 * edges);
    graph->degree = VF_NEW(r->run, int32_t, 2 * edges);
    ok = ok && graph->outgoing && graph->degree && VF_RESERVE(r->run, graph->edge, edges + 1) &&
         VF_RESERVE(r->run, graph->vertex, 2 * edges + 1);
    for (size_t i = 0; ok && i < edges; i++)
        copy_edge(whole, p->edge.at[i], edge_in_subgraph, vertex_in_subgraph, graph);
    free(edge_in_subgraph);
    free(vertex_in_subgraph);
    return ok;
}

void subgraph_pin(const refit *r, subgraph *p) {
    for (size_t v = 0; v < p->graph.vertex.count; v++) {
        int32_t own = p->graph.outgoing[v], first = 2 * p->edge.at[own >> 1] + (own & 1), h = first;
        do {
            p->graph.degree[v] += r->standing.of_edge[h >> 1].count > 0;
            h = half_edge_turn(r->graph, h);
        } while (h != first);
    }
}

bool subgraph_lift(refit *r, subgraph *p) {
    const standing *st = &r->standing;
    size_t edges = p->edge.count;
    cover *c = &p->cover;
    c->first = VF_NEW(r->run, size_t, edges + 1);
    c->visits = VF_NEW(r->run, uint16_t, edges);
    if (!c->first || !c->visits)
        return false;
    for (size_t e = 0; e < edges; e++)
        c->first[e + 1] = c->first[e] + st->of_edge[p->edge.at[e]].count;
    c->piece = VF_NEW(r->run, piece, c->first[edges]);
    if (!c->piece)
        return false;
    for (size_t e = 0; e < edges; e++) {
        const standing_piece *from = st->piece.at + st->of_edge[p->edge.at[e]].first;
        for (size_t i = c->first[e]; i < c->first[e + 1]; i++, from++)
            c->piece[i] =
                (piece){{st->site.at[from->site[LEFT]].at, st->site.at[from->site[RIGHT]].at},
                        from->end,
                        {from->radius2[0], from->radius2[1]}};
        refit_lift(r, p->edge.at[e]);
    }
    return refit_index_sites(r);
}

void subgraph_free(subgraph *p) {
    if (!subgraph_is_whole(p))
        solver_graph_free(&p->graph);
    cover_free(&p->cover);
    free(p->edge.at);
    *p = (subgraph){0};
}
