#include "core/solver/cover/net.h"

#include <float.h>

#include "core/base/parallel.h"

#define TASK_SIZE 16384
/* Of the layer's size: Qhull, which squares coordinates, can lose sites nearer than this. */
#define RESOLUTION 1.5e-7

double net_sector(const net *n, int32_t half_edge) {
    int32_t other = net_turn(n, half_edge);
    if (other == half_edge)
        return 2 * VF_PI;
    frame from = net_frame(n, half_edge), to = net_frame(n, other);
    double cosine = dot(to.normal, from.normal), sine = -dot(to.along, from.normal);
    double angle = atan2(sine, cosine);
    return angle > 0 ? angle : angle + 2 * VF_PI;
}

static bool copy_graph(vf_run *run, const vf_pslg *graph, net *n) {
    if (!VF_RESERVE(run, n->vertex, graph->vertex_count + 1) ||
        !VF_RESERVE(run, n->edge, graph->edge_count + 1))
        return false;
    for (int32_t v = 0; v < graph->vertex_count; v++)
        n->vertex.at[n->vertex.count++] = point_from_layer(graph->vertex[v]);
    for (int32_t e = 0; e < graph->edge_count; e++) {
        int32_t h = 2 * e;
        n->edge.at[n->edge.count++] =
            (net_edge){.vertex = {graph->origin[h], graph->origin[h + 1]},
                       .face = {graph->face[h], graph->face[h + 1]},
                       .turn = {vf_pslg_rotate(graph, h), vf_pslg_rotate(graph, h + 1)},
                       .source = e,
                       .room = HUGE_VAL,
                       .slack = graph->slack[e]};
    }
    return true;
}

/* A site is an edge's end plus an offset, and both sums round. */
static double rounding_error(const net *n) {
    double largest = 0, longest2 = 0;
    for (size_t v = 0; v < n->vertex.count; v++)
        EACH_AXIS(k) largest = vf_max(largest, fabs(n->vertex.at[v].c[k]));
    for (size_t e = 0; e < n->edge.count; e++) {
        const int32_t *ends = n->edge.at[e].vertex;
        longest2 = vf_max(longest2, distance2(n->vertex.at[ends[0]], n->vertex.at[ends[1]]));
    }
    /* On the sphere, so do the conversions from and to degrees. */
    return DBL_EPSILON * (largest + sqrt(longest2)) * (DIMS == 3 ? 8 : 1);
}

static void choose_spacing(net *n, double asked) {
    box extent = box_empty();
    for (size_t v = 0; v < n->vertex.count; v++)
        extent = box_union(extent, box_around(n->vertex.at[v], 0));
    double size = 0;
    EACH_AXIS(k) size = vf_max(size, extent.high.c[k] - extent.low.c[k]);
    n->spacing_is_strict = asked > 0;
    n->spacing = DIMS == 2 ? vf_max(asked, RESOLUTION * size) : 0;
}

static bool index_vertices(vf_run *run, net *n) {
    n->spoke = VF_NEW(run, int32_t, n->vertex.count);
    n->degree = VF_NEW(run, int32_t, n->vertex.count);
    if (!n->spoke || !n->degree)
        return false;
    for (int32_t h = 0; h < 2 * (int32_t)n->edge.count; h++) {
        n->spoke[net_origin(n, h)] = h;
        n->degree[net_origin(n, h)]++;
    }
    return true;
}

/* The sine of half the corner between a half-edge and the next, or 1 for a straight or reflex one.
 */
static double corner_bluntness(const net *n, const frame *from, int32_t other) {
    frame to = net_frame(n, other);
    return dot(to.along, from->normal) < 0 ? 0.5 * sqrt(distance2(to.normal, from->normal)) : 1;
}

typedef struct corner_job {
    net *net;
    float *corner; /* per half-edge: the corner on its right, then the one on its left */
} corner_job;

static void measure_corners(void *context, size_t task, int worker) {
    (void)worker;
    corner_job *job = context;
    size_t count = 2 * job->net->edge.count;
    for (size_t h = task * TASK_SIZE; h < count && h < (task + 1) * TASK_SIZE; h++) {
        frame from = net_frame(job->net, (int32_t)h);
        int32_t other = net_turn(job->net, (int32_t)h);
        float corner = other == (int32_t)h ? 1 : (float)corner_bluntness(job->net, &from, other);
        job->corner[2 * h] = job->corner[2 * (size_t)other + 1] = corner;
    }
}

static bool measure_bluntness(vf_run *run, net *n) {
    corner_job job = {n, VF_NEW(run, float, 4 * n->edge.count)};
    bool ok =
        job.corner && vf_parallel(run, 2 * n->edge.count / TASK_SIZE + 1, measure_corners, &job);
    for (size_t e = 0; ok && e < n->edge.count; e++) {
        const float *corner = job.corner + 4 * e;
        n->edge.at[e].bluntness =
            (float)vf_min(vf_min(corner[0], corner[1]), vf_min(corner[2], corner[3]));
    }
    free(job.corner);
    return ok;
}

bool net_build(vf_run *run, const vf_problem *problem, net *n) {
    const vf_settings *settings = problem->settings;
    if (!copy_graph(run, problem->graph, n))
        return false;
    n->error = rounding_error(n) + settings->storage_error;
    n->max_radius = settings->max_distance > 0 ? 0.499 * settings->max_distance : HUGE_VAL;
#ifdef VF_SPHERE
    n->max_radius = vf_min(n->max_radius, 0.3 * RADIUS);
#endif
    n->leeway = problem->attempt.leeway;
    n->boldness = 1 - problem->attempt.caution;
    for (size_t e = 0; e < n->edge.count; e++)
        n->widest_give =
            vf_max(n->widest_give, n->boldness * VF_SHARE_OF_SEARCH * n->edge.at[e].slack);
    choose_spacing(n, problem->attempt.spacing);
    size_t edges_before = n->edge.count;
    return measure_bluntness(run, n) && net_blunt(run, n) &&
           (n->edge.count == edges_before || measure_bluntness(run, n)) && index_vertices(run, n);
}

void net_free(net *n) {
    free(n->vertex.at);
    free(n->edge.at);
    free(n->spoke);
    free(n->degree);
    *n = (net){0};
}
