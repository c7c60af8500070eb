/* A pair inside a spike stands so near its wall that rounding swings their bisector by more than
 * the slack, whatever the radius. So where the spike is far narrower than the slack, its walls are
 * zipped into one stem, which opens through a short funnel into what is left:
 *
 *                          a ________ ...
 *     tip ------------ fork<
 *                          b -------- ...
 */
#include "core/solver/cover/net.h"

#define LEVER_MARGIN 5 /* a vertex's pair stands at 0.3 of the angle */

static int32_t *turn_of(net *n, int32_t half_edge) {
    return &n->edge.at[half_edge >> 1].turn[half_edge & 1];
}

static int32_t face_left_of(const net *n, int32_t half_edge) {
    return n->edge.at[half_edge >> 1].face[half_edge & 1];
}

static double shared_slack(const net *n, int32_t first) {
    return vf_min(n->edge.at[first >> 1].slack, n->edge.at[net_turn(n, first) >> 1].slack);
}

static double sharpest_allowed(const net *n, double slack) {
    return vf_min(0.1, LEVER_MARGIN * n->error / (VF_SHARE_OF_ROUNDING * (slack + n->leeway)));
}

static int32_t add_edge(net *n, int32_t like, int32_t from, int32_t to, int32_t left,
                        int32_t right) {
    net_edge edge = n->edge.at[like >> 1];
    n->edge.at[n->edge.count] =
        (net_edge){{from, to}, {left, right}, {0, 0}, edge.source, 0, HUGE_VAL, edge.slack};
    return 2 * (int32_t)n->edge.count++;
}

/* Starts `wall` at a new vertex, joined to the fork, and returns the joining half-edge. */
static int32_t shorten(net *n, int32_t wall, point start, int32_t fork) {
    int32_t vertex = (int32_t)n->vertex.count;
    n->vertex.at[n->vertex.count++] = start;
    int32_t funnel =
        add_edge(n, wall, fork, vertex, face_left_of(n, wall), face_left_of(n, wall ^ 1));
    n->edge.at[wall >> 1].vertex[wall & 1] = vertex;
    *turn_of(n, wall) = funnel ^ 1;
    *turn_of(n, funnel ^ 1) = wall;
    return funnel;
}

/* Zips `first` to the next half-edge clockwise, and returns the stem that replaces them. */
static int32_t zip(net *n, int32_t before, int32_t first, double angle) {
    int32_t second = net_turn(n, first), after = net_turn(n, second);
    frame a = net_frame(n, first), b = net_frame(n, second);
    double slack = shared_slack(n, first);
    double reach = vf_min(VF_SHARE_OF_BLUNTING * (slack + n->leeway) / angle,
                          0.5 * vf_min(a.length, b.length));
    double gap = reach * angle, fork_at = reach - 2 * gap;
    int32_t fork = (int32_t)n->vertex.count;
    point on_a = frame_point(&a, fork_at);
    n->vertex.at[n->vertex.count++] = moved(on_a, difference(frame_point(&b, fork_at), on_a), 0.5);

    int32_t stem = add_edge(n, first, net_origin(n, first), fork, face_left_of(n, first),
                            face_left_of(n, second ^ 1));
    int32_t to_a = shorten(n, first, frame_point(&a, reach), fork);
    int32_t to_b = shorten(n, second, frame_point(&b, reach), fork);
    n->edge.at[stem >> 1].slack = n->edge.at[to_a >> 1].slack = n->edge.at[to_b >> 1].slack =
        vf_max(slack - 0.5 * gap, 0.5 * slack);
    *turn_of(n, stem ^ 1) = to_a;
    *turn_of(n, to_a) = to_b;
    *turn_of(n, to_b) = stem ^ 1;
    *turn_of(n, stem) = after == first ? stem : after;
    if (after != first)
        *turn_of(n, before) = stem;
    return stem;
}

/* Sharpest first: zipping a wider spike first would leave its neighbour no room to open. */
static bool blunt_vertex(vf_run *run, net *n, int32_t start) {
    for (;;) {
        int32_t before = start, sharpest_before = -1;
        double sharpest = HUGE_VAL;
        do {
            int32_t h = net_turn(n, before);
            double angle = net_sector(n, h);
            if (angle < sharpest && angle < sharpest_allowed(n, shared_slack(n, h))) {
                sharpest = angle;
                sharpest_before = before;
            }
            before = h;
        } while (before != start);
        if (sharpest_before < 0)
            return true;
        if (!vf_poll(run) || !VF_RESERVE(run, n->vertex, n->vertex.count + 3) ||
            !VF_RESERVE(run, n->edge, n->edge.count + 3))
            return false;
        start = zip(n, sharpest_before, net_turn(n, sharpest_before), sharpest);
    }
}

bool net_blunt(vf_run *run, net *n) {
    for (int32_t h = 0, count = 2 * (int32_t)n->edge.count; h < count; h++) {
        double allowed = sharpest_allowed(n, shared_slack(n, h));
        if (n->edge.at[h >> 1].bluntness < allowed && net_sector(n, h) < allowed &&
            !blunt_vertex(run, n, h))
            return false;
    }
    return true;
}
