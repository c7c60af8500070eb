/* A site takes its label from a piece that it guards. But where the next edge is nearer than a
 * ridge may stray, the site may stand beyond that edge. So the sites in such narrow places are
 * looked up, and so are those of very short pieces, and those on whose face two pieces disagree. */
#include "core/base/parallel.h"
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

static bool is_outer(const solver_graph *graph, int32_t half_edge) {
    return graph->problem->graph->face_feature[face_left_of(graph, half_edge)] == VF_NO_FEATURE;
}

static bool is_stem(const solver_graph *graph, int32_t edge) {
    return face_left_of(graph, 2 * edge) == face_left_of(graph, 2 * edge + 1);
}

/* Any half-edge of the whole graph with the outside on its left, or -1. */
static int32_t find_outer(const solver_graph *graph) {
    const solver_graph *whole = graph->standing ? graph->standing->whole : graph;
    int32_t h = 2 * (int32_t)whole->edge.count - 1;
    while (h >= 0 && !is_outer(whole, h))
        h--;
    return h;
}

bool yield_stems(vf_run *run, const solver_graph *graph, const cover *c, site_set *set,
                 int32_t *standing_label) {
    bool *abuts = VF_NEW(run, bool, set->site.count);
    int32_t outer = find_outer(graph), edges = (int32_t)graph->edge.count;
    for (int32_t h = 0; abuts && h < 2 * edges; h++) {
        if (is_outer(graph, h ^ 1) || !(is_outer(graph, h) || is_stem(graph, h >> 1)))
            continue;
        for (size_t i = c->first[h >> 1]; i < c->first[(h >> 1) + 1]; i++) {
            int32_t site = set->of_piece[2 * i + (size_t)(h & 1)];
            abuts[site] |=
                face_left_of(graph, set->site.at[site].half_edge) != face_left_of(graph, h ^ 1);
        }
    }
    for (int32_t e = 0; abuts && outer >= 0 && e < edges; e++)
        for (size_t k = 2 * c->first[e]; is_stem(graph, e) && k < 2 * c->first[e + 1]; k++) {
            int32_t site = set->of_piece[k];
            if (abuts[site] && !abuts[set->of_piece[k ^ 1]])
                *(standing_label ? &standing_label[set->in_standing[site]]
                                 : &set->site.at[site].half_edge) = outer;
        }
    free(abuts);
    return !vf_failed(run);
}

typedef struct look_up {
    const solver_graph *graph;
    site_set *set;
    bool *is_doubtful; /* per site */
    tree edges;
} look_up;

static bool mark_doubtful(const look_up *job, const cover *c) {
    const solver_graph *graph = job->graph;
    bool any = false;
    for (int32_t e = 0; e < (int32_t)graph->edge.count; e++) {
        bool is_narrow = is_in_narrows(graph, &graph->edge.at[e]);
        for (size_t k = 2 * c->first[e]; k < 2 * c->first[e + 1]; k++) {
            int32_t site = job->set->of_piece[k], own = 2 * e + (int32_t)(k & 1);
            int32_t label = job->set->site.at[site].half_edge;
            if (label == own ? is_narrow || is_short(graph, c, e, k / 2)
                             : face_left_of(graph, label) != face_left_of(graph, own))
                any = job->is_doubtful[site] = true;
        }
    }
    return any;
}

static void locate_doubtful(void *context, size_t task, int worker) {
    (void)worker;
    const look_up *job = context;
    EACH_OF_TASK(i, task, job->set->site.count) {
        distinct_site *site = &job->set->site.at[i];
        if (job->is_doubtful[i])
            site->half_edge = edge_tree_locate(job->graph, &job->edges, site->at);
    }
}

bool look_up_labels(vf_run *run, const solver_graph *graph, const cover *c, site_set *set) {
    if (graph->standing) /* the sites of a subgraph have been labelled in the whole graph */
        return true;
    look_up job = {graph, set, VF_NEW(run, bool, set->site.count), {0}};
    bool ok =
        job.is_doubtful && (!mark_doubtful(&job, c) ||
                            (edge_tree_build(run, graph, &job.edges) &&
                             vf_parallel(run, task_count(set->site.count), locate_doubtful, &job)));
    tree_free(&job.edges);
    free(job.is_doubtful);
    return ok;
}
