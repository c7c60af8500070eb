#include "core/solver/cover/solver_graph.h"

#include <float.h>

#include "core/base/parallel.h"

/* Of the layer's size: Qhull, which squares coordinates, can lose sites nearer than this. */
#define RESOLUTION 1.5e-7
/* Fill needs radii of at most half the largest distance, after finishing has moved the sites. */
#define RADIUS_OF_DISTANCE 0.499
/* Of the Earth's radius: far from the horizon, where a pair's place on the surface is ill defined.
 */
#define WIDEST_ON_SPHERE 0.3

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
        assert(pslg->slack[e] > 0);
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
    EACH_OF_TASK(h, task, count) {
        frame from = half_edge_frame(job->graph, (int32_t)h);
        int32_t other = half_edge_turn(job->graph, (int32_t)h);
        float corner = other == (int32_t)h ? 1 : (float)corner_bluntness(job->graph, &from, other);
        job->corner[2 * h] = job->corner[2 * (size_t)other + 1] = corner;
    }
}

static bool measure_bluntness(vf_run *run, solver_graph *graph) {
    corner_job job = {graph, VF_NEW(run, float, 4 * graph->edge.count)};
    bool ok =
        job.corner && vf_parallel(run, task_count(2 * graph->edge.count), measure_corners, &job);
    for (size_t e = 0; ok && e < graph->edge.count; e++) {
        const float *corner = job.corner + 4 * e;
        graph->edge.at[e].bluntness =
            (float)vf_min(vf_min(corner[0], corner[1]), vf_min(corner[2], corner[3]));
    }
    free(job.corner);
    return ok;
}

/* Whether the turns at each vertex lead through all its half-edges, and back. */
static inline bool turns_close(const solver_graph *graph) {
    for (size_t v = 0; v < graph->vertex.count; v++) {
        int32_t h = graph->outgoing[v];
        for (int32_t left = graph->degree[v]; left > 0; left--) {
            h = half_edge_turn(graph, h);
            if ((size_t)half_edge_origin(graph, h) != v || is_outgoing(graph, h) != (left == 1))
                return false;
        }
    }
    return true;
}

bool solver_graph_build(vf_run *run, const vf_problem *problem, solver_graph *graph) {
    const vf_settings *settings = problem->settings;
    graph->problem = problem;
    if (!copy_graph(run, problem->graph, graph))
        return false;
    graph->error = rounding_error(graph) + settings->storage_error;
    graph->max_radius =
        settings->max_distance > 0 ? RADIUS_OF_DISTANCE * settings->max_distance : HUGE_VAL;
    if (problem->whole.largest_radius > 0)
        graph->max_radius = vf_min(graph->max_radius, problem->whole.largest_radius);
#ifdef VF_SPHERE
    graph->max_radius = vf_min(graph->max_radius, WIDEST_ON_SPHERE * RADIUS);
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
    bool ok = measure_bluntness(run, graph) && blunt_spikes(run, graph) &&
              (graph->edge.count == edges_before || measure_bluntness(run, graph)) &&
              index_vertices(run, graph);
    assert(!ok || turns_close(graph));
    return ok;
}

void solver_graph_free(solver_graph *graph) {
    free(graph->vertex.at);
    free(graph->edge.at);
    free(graph->outgoing);
    free(graph->degree);
    *graph = (solver_graph){0};
}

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
