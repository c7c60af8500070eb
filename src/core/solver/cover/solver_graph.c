#include "core/solver/cover/solver_graph.h"

#include <float.h>

#include "core/base/parallel.h"

#define TASK_SIZE 16384
/* Of the layer's size: Qhull, which squares coordinates, can lose sites nearer than this. */
#define RESOLUTION 1.5e-7

double half_edge_sector(const solver_graph *graph, int32_t half_edge) {
    int32_t other = half_edge_turn(graph, half_edge);
    if (other == half_edge)
        return 2 * VF_PI;
    frame from = half_edge_frame(graph, half_edge), to = half_edge_frame(graph, other);
    double cosine = dot(to.normal, from.normal), sine = -dot(to.along, from.normal);
    double angle = atan2(sine, cosine);
    return angle > 0 ? angle : angle + 2 * VF_PI;
}

bool half_edge_flanks_spike(const solver_graph *graph, int32_t half_edge) {
    if (graph->edge.at[half_edge >> 1].bluntness > SPIKE_ANGLE / 2)
        return false;
    int32_t before = half_edge;
    while (half_edge_turn(graph, before) != half_edge)
        before = half_edge_turn(graph, before);
    return vf_min(half_edge_sector(graph, before), half_edge_sector(graph, half_edge)) <=
           SPIKE_ANGLE;
}

static bool copy_graph(vf_run *run, const vf_pslg *pslg, solver_graph *graph) {
    if (!VF_RESERVE(run, graph->vertex, pslg->vertex_count + 1) ||
        !VF_RESERVE(run, graph->edge, pslg->edge_count + 1))
        return false;
    for (int32_t v = 0; v < pslg->vertex_count; v++)
        graph->vertex.at[graph->vertex.count++] = point_from_layer(pslg->vertex[v]);
    for (int32_t e = 0; e < pslg->edge_count; e++) {
        int32_t h = 2 * e;
        graph->edge.at[graph->edge.count++] =
            (solver_edge){.vertex = {pslg->origin[h], pslg->origin[h + 1]},
                          .face = {pslg->face[h], pslg->face[h + 1]},
                          .turn = {vf_pslg_rotate(pslg, h), vf_pslg_rotate(pslg, h + 1)},
                          .source = e,
                          .clearance = HUGE_VAL,
                          .slack = pslg->slack[e]};
    }
    return true;
}

/* A site is an edge's end plus an offset, and both sums round. */
static double rounding_error(const solver_graph *graph) {
    double largest = DIMS == 2 ? graph->problem->whole.scale : 0, longest2 = 0;
    for (size_t v = 0; v < graph->vertex.count; v++)
        EACH_AXIS(k) largest = vf_max(largest, fabs(graph->vertex.at[v].c[k]));
    for (size_t e = 0; e < graph->edge.count; e++) {
        const int32_t *ends = graph->edge.at[e].vertex;
        longest2 =
            vf_max(longest2, distance2(graph->vertex.at[ends[0]], graph->vertex.at[ends[1]]));
    }
    /* On the sphere, so do the conversions from and to degrees. */
    return DBL_EPSILON * (largest + sqrt(longest2)) * (DIMS == 3 ? 8 : 1);
}

static void choose_spacing(solver_graph *graph, double asked) {
    box extent = box_empty();
    for (size_t v = 0; v < graph->vertex.count; v++)
        extent = box_union(extent, box_around(graph->vertex.at[v], 0));
    double size = 0;
    EACH_AXIS(k) size = vf_max(size, extent.high.c[k] - extent.low.c[k]);
    graph->spacing_is_strict = asked > 0;
    graph->spacing = DIMS == 2 ? vf_max(asked, RESOLUTION * size) : 0;
}

static bool index_vertices(vf_run *run, solver_graph *graph) {
    graph->outgoing = VF_NEW(run, int32_t, graph->vertex.count);
    graph->degree = VF_NEW(run, int32_t, graph->vertex.count);
    if (!graph->outgoing || !graph->degree)
        return false;
    for (int32_t h = 0; h < 2 * (int32_t)graph->edge.count; h++) {
        graph->outgoing[half_edge_origin(graph, h)] = h;
        graph->degree[half_edge_origin(graph, h)]++;
    }
    return true;
}

/* The sine of half the corner between a half-edge and the next, or 1 for a straight or reflex one.
 */
static double corner_bluntness(const solver_graph *graph, const frame *from, int32_t other) {
    frame to = half_edge_frame(graph, other);
    return dot(to.along, from->normal) < 0 ? 0.5 * sqrt(distance2(to.normal, from->normal)) : 1;
}

typedef struct corner_job {
    solver_graph *graph;
    float *corner; /* per half-edge: the corner on its right, then the one on its left */
} corner_job;

static void measure_corners(void *context, size_t task, int worker) {
    (void)worker;
    corner_job *job = context;
    size_t count = 2 * job->graph->edge.count;
    for (size_t h = task * TASK_SIZE; h < count && h < (task + 1) * TASK_SIZE; h++) {
        frame from = half_edge_frame(job->graph, (int32_t)h);
        int32_t other = half_edge_turn(job->graph, (int32_t)h);
        float corner = other == (int32_t)h ? 1 : (float)corner_bluntness(job->graph, &from, other);
        job->corner[2 * h] = job->corner[2 * (size_t)other + 1] = corner;
    }
}

static bool measure_bluntness(vf_run *run, solver_graph *graph) {
    corner_job job = {graph, VF_NEW(run, float, 4 * graph->edge.count)};
    bool ok = job.corner &&
              vf_parallel(run, 2 * graph->edge.count / TASK_SIZE + 1, measure_corners, &job);
    for (size_t e = 0; ok && e < graph->edge.count; e++) {
        const float *corner = job.corner + 4 * e;
        graph->edge.at[e].bluntness =
            (float)vf_min(vf_min(corner[0], corner[1]), vf_min(corner[2], corner[3]));
    }
    free(job.corner);
    return ok;
}

bool solver_graph_build(vf_run *run, const vf_problem *problem, solver_graph *graph) {
    const vf_settings *settings = problem->settings;
    graph->problem = problem;
    if (!copy_graph(run, problem->graph, graph))
        return false;
    graph->error = rounding_error(graph) + settings->storage_error;
    graph->max_radius = settings->max_distance > 0 ? 0.499 * settings->max_distance : HUGE_VAL;
    if (problem->whole.largest_radius > 0)
        graph->max_radius = vf_min(graph->max_radius, problem->whole.largest_radius);
#ifdef VF_SPHERE
    graph->max_radius = vf_min(graph->max_radius, 0.3 * RADIUS);
#endif
    graph->leeway = problem->attempt.leeway;
    graph->slack_use = 1 - problem->attempt.caution;
    for (size_t e = 0; e < graph->edge.count; e++)
        graph->widest_stray = vf_max(graph->widest_stray, graph->slack_use * VF_SHARE_OF_SEARCH *
                                                              graph->edge.at[e].slack);
    choose_spacing(graph, problem->attempt.spacing);
    /* A straddled polygon would have no site near it once the outside's are dropped. Given sites
     * take their labels from the pieces, and hardening needs its sites apart. */
    graph->may_straddle = problem->attempt.caution == 0 && !settings->drop_outside &&
                          problem->given.count == 0 && !graph->spacing_is_strict;
    graph->drops_outside = settings->drop_outside && !problem->graph->edge_feature;
    size_t edges_before = graph->edge.count;
    return measure_bluntness(run, graph) && blunt_spikes(run, graph) &&
           (graph->edge.count == edges_before || measure_bluntness(run, graph)) &&
           index_vertices(run, graph);
}

void solver_graph_free(solver_graph *graph) {
    free(graph->vertex.at);
    free(graph->edge.at);
    free(graph->outgoing);
    free(graph->degree);
    *graph = (solver_graph){0};
}
