/* Fans: vertices at which sharp corners lie side by side. Sites cannot be shared across all of
 * those, and smaller cells do not help, since a fan looks the same at every scale. But pairs at the
 * same distances from the vertex never spoil each other, so a fan's pairs stand on shells. */
#include "core/mesh/cordon/rows.h"
#include "core/mesh/size_field.h"

/* In radians. */
#define SHARP_CORNER 0.4
/* In sizes: an edge leaves the shells once both its corners are this wide, ... */
#define WIDE_CORRIDOR 1.3
/* ... and they all end this far before another edge. */
#define SHELL_CLEARANCE 1.6

/* The narrower of the corners beside the half-edge that follows `before`. */
static double narrower_after(const vf_edge_index *edges, int32_t before) {
    return vf_min(vf_corner_after(edges, before), vf_corner_after(edges, edges->turn[before]));
}

bool vf_rows_is_fan(const vf_rows *rows, int32_t vertex) {
    const vf_edge_index *edges = rows->edges;
    int32_t start = edges->outgoing[vertex], h = start;
    if (start < 0 || edges->turn[edges->turn[start]] == start)
        return false;
    do {
        if (vf_corner_after(edges, h) < SHARP_CORNER &&
            (!rows->plan[h].shares_corner || vf_corner_after(edges, edges->turn[h]) < SHARP_CORNER))
            return true;
    } while ((h = edges->turn[h]) != start);
    return false;
}

static double size_along(const vf_rows *rows, int32_t half_edge, double distance) {
    const vf_edge_frame *frame = &rows->edges->frame[half_edge >> 1];
    vf_vec2 p = vf_frame_place(frame, half_edge & 1 ? frame->length - distance : distance, 0);
    return vf_size_at(rows->field, p, vf_edge_size(rows->edges->brief, half_edge >> 1));
}

/* How far from the vertex its shells may reach. Two fans on one edge take half of it each. */
static double reach_of(const vf_rows *rows, int32_t vertex) {
    const vf_edge_index *edges = rows->edges;
    const vf_pslg *graph = edges->brief->graph;
    double reach = INFINITY;
    int32_t start = edges->outgoing[vertex], h = start;
    do
        reach =
            vf_min(reach, edges->frame[h >> 1].length / (1 + rows->is_fan[graph->origin[h ^ 1]]));
    while ((h = edges->turn[h]) != start);
    return vf_edge_clearance(edges, graph->vertex[vertex], vertex, reach);
}

/* Gives the half-edges that are on the shell `number` a post on the next, if they need one. */
static bool add_shell(vf_run *run, vf_rows *rows, int32_t vertex, size_t number, double reach,
                      double *radius) {
    const vf_edge_index *edges = rows->edges;
    int32_t start = edges->outgoing[vertex], h = start;
    double step = INFINITY;
    do {
        if (rows->shells[h].count == number)
            step = vf_min(step, size_along(rows, h, *radius));
    } while ((h = edges->turn[h]) != start);
    double inner = *radius;
    *radius += step;
    do {
        int32_t own = edges->turn[h];
        if (rows->shells[own].count != number || *radius > reach)
            continue;
        double size = size_along(rows, own, *radius), corner = narrower_after(edges, h);
        double along = *radius * cos(rows->plan[own].bearing);
        vf_post post = {own & 1 ? edges->frame[own >> 1].length - along : along,
                        *radius * sin(rows->plan[own].bearing),
                        size,
                        {size, size},
                        {-1, -1},
                        true};
        if (corner < SHARP_CORNER && corner * inner < WIDE_CORRIDOR * size &&
            *radius + SHELL_CLEARANCE * size < reach && !VF_PUSH(run, rows->shells[own], post))
            return false;
    } while ((h = edges->turn[h]) != start);
    return vf_poll(run);
}

static bool lay_fan(vf_run *run, vf_rows *rows, int32_t vertex) {
    int32_t start = rows->edges->outgoing[vertex], h = start;
    do {
        rows->shells[h].count = 0;
        rows->is_stale[h >> 1] = true;
    } while ((h = rows->edges->turn[h]) != start);
    double reach = reach_of(rows, vertex), radius = VF_CIRCLE_RADIUS * rows->vertex_size[vertex];
    for (size_t number = 0; radius < reach; number++)
        if (!add_shell(run, rows, vertex, number, reach, &radius))
            return false;
    return true;
}

static bool has_stale_edge(const vf_rows *rows, int32_t vertex) {
    int32_t start = rows->edges->outgoing[vertex], h = start;
    while (!rows->is_stale[h >> 1])
        if ((h = rows->edges->turn[h]) == start)
            return false;
    return true;
}

bool vf_rows_lay_fans(vf_run *run, vf_rows *rows) {
    for (int32_t v = 0; v < rows->edges->brief->graph->vertex_count; v++)
        if (rows->is_fan[v] && has_stale_edge(rows, v) && !lay_fan(run, rows, v))
            return false;
    return true;
}
