/* Blunting: cutting the tips off spikes that no pair can guard. A pair inside a spike stands so
 * near its bank that rounding swings their bisector by more than the slack, whatever the radius. So
 * where the spike is far narrower than the slack, its banks are zipped into one stem, which opens
 * through a short funnel into what is left:
 *
 *                          a ________ ...
 *     tip ------------ fork<
 *                          b -------- ... */
#include "core/solver/cover/solver_graph.h"

/* A vertex's pair stands at 0.3 of the angle, so its leverage is 3.3 / angle; half more. */
#define LEVERAGE_MARGIN 5

static int32_t *turn_of(solver_graph *graph, int32_t half_edge) {
    return &graph->edge.at[half_edge >> 1].turn[half_edge & 1];
}

static double shared_slack(const solver_graph *graph, int32_t first) {
    return vf_min(graph->edge.at[first >> 1].slack,
                  graph->edge.at[half_edge_turn(graph, first) >> 1].slack);
}

static double sharpest_allowed(const solver_graph *graph, double slack) {
    return vf_min(SPIKE_ANGLE, LEVERAGE_MARGIN * graph->error /
                                   (VF_SHARE_OF_ROUNDING * (slack + graph->leeway)));
}

static int32_t add_edge(solver_graph *graph, int32_t like, int32_t from, int32_t to, int32_t left,
                        int32_t right) {
    solver_edge edge = graph->edge.at[like >> 1];
    graph->edge.at[graph->edge.count] =
        (solver_edge){{from, to}, {left, right}, {0, 0}, edge.source, 0, HUGE_VAL, edge.slack};
    return 2 * (int32_t)graph->edge.count++;
}

/* Starts `bank` at a new vertex, joined to the fork, and returns the joining half-edge. */
static int32_t shorten(solver_graph *graph, int32_t bank, point start, int32_t fork) {
    int32_t vertex = (int32_t)graph->vertex.count;
    graph->vertex.at[graph->vertex.count++] = start;
    int32_t funnel = add_edge(graph, bank, fork, vertex, face_left_of(graph, bank),
                              face_left_of(graph, bank ^ 1));
    graph->edge.at[bank >> 1].vertex[bank & 1] = vertex;
    *turn_of(graph, bank) = funnel ^ 1;
    *turn_of(graph, funnel ^ 1) = bank;
    return funnel;
}

/* The face beside the stem, where the spike had this bank. The outside must not get a polygon's
 * ground if its sites are to be dropped. */
static int32_t stem_face(const solver_graph *graph, int32_t first, int32_t bank) {
    const vf_problem *problem = graph->problem;
    int32_t face = face_left_of(graph, bank);
    bool is_dropped =
        problem->settings->drop_outside && problem->graph->face_feature[face] == VF_NO_FEATURE;
    return is_dropped ? face_left_of(graph, first ^ 1) : face;
}

/* Zips `first` to the next half-edge clockwise, and returns the stem that replaces them. */
static int32_t zip(solver_graph *graph, int32_t before, int32_t first, double angle) {
    int32_t second = half_edge_turn(graph, first), after = half_edge_turn(graph, second);
    frame a = half_edge_frame(graph, first), b = half_edge_frame(graph, second);
    double slack = shared_slack(graph, first);
    double reach = vf_min(VF_SHARE_OF_BLUNTING * (slack + graph->leeway) / angle,
                          0.5 * vf_min(a.length, b.length));
    double gap = reach * angle, fork_at = reach - 2 * gap;
    int32_t fork = (int32_t)graph->vertex.count;
    point on_a = frame_point(&a, fork_at);
    graph->vertex.at[graph->vertex.count++] =
        moved(on_a, difference(frame_point(&b, fork_at), on_a), 0.5);

    int32_t stem = add_edge(graph, first, half_edge_origin(graph, first), fork,
                            stem_face(graph, first, first), stem_face(graph, first, second ^ 1));
    int32_t to_a = shorten(graph, first, frame_point(&a, reach), fork);
    int32_t to_b = shorten(graph, second, frame_point(&b, reach), fork);
    graph->edge.at[stem >> 1].slack = graph->edge.at[to_a >> 1].slack =
        graph->edge.at[to_b >> 1].slack = vf_max(slack - 0.5 * gap, 0.5 * slack);
    *turn_of(graph, stem ^ 1) = to_a;
    *turn_of(graph, to_a) = to_b;
    *turn_of(graph, to_b) = stem ^ 1;
    *turn_of(graph, stem) = after == first ? stem : after;
    if (after != first)
        *turn_of(graph, before) = stem;
    return stem;
}

/* Sharpest first: zipping a wider spike first would leave its neighbour no room to open. */
static bool blunt_vertex(vf_run *run, solver_graph *graph, int32_t start) {
    for (;;) {
        int32_t before = start, sharpest_before = -1;
        double sharpest = HUGE_VAL;
        do {
            int32_t h = half_edge_turn(graph, before);
            double angle = half_edge_sector(graph, h);
            if (angle < sharpest && angle < sharpest_allowed(graph, shared_slack(graph, h))) {
                sharpest = angle;
                sharpest_before = before;
            }
            before = h;
        } while (before != start);
        if (sharpest_before < 0)
            return true;
        if (!vf_poll(run) || !VF_RESERVE(run, graph->vertex, graph->vertex.count + 3) ||
            !VF_RESERVE(run, graph->edge, graph->edge.count + 3))
            return false;
        start = zip(graph, sharpest_before, half_edge_turn(graph, sharpest_before), sharpest);
    }
}

bool blunt_spikes(vf_run *run, solver_graph *graph) {
    for (int32_t h = 0, count = 2 * (int32_t)graph->edge.count; h < count; h++) {
        double allowed = sharpest_allowed(graph, shared_slack(graph, h));
        if (graph->edge.at[h >> 1].bluntness < allowed && half_edge_sector(graph, h) < allowed &&
            !blunt_vertex(run, graph, h))
            return false;
    }
    return true;
}
