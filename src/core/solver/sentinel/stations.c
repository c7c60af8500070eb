/* Stations: the pairs along a hair-thin channel. They are squared afterwards, so they may stand far
 * apart. The pairs on the vertices' circles cannot be, and so each end has a station close by. */
#include "core/solver/cover/lattice.h"
#include "core/solver/sentinel/sentinel.h"

/* In a pair's distances from its edge: how far from the vertices it may be squared, and where the
 * end stations stand. */
#define LEAST_INSET 100
#define END_INSET 400
#define LEAST_LEVERAGE (4 * END_INSET)
#define FEW_HALVINGS 4 /* a disc that is fewer times too wide is left to plain pairs */
#define STRIDE 1.7     /* in reaches: under 2, so that the facing wall is content too */
#define MOST_AT_ONCE 4096

/* A format that rounds would undo the squaring, and so would hardening. */
static bool may_square(const gap *g) {
    const solver_graph *graph = g->all->graph;
    return DIMS == 2 && graph->problem->settings->storage_error == 0 && !graph->spacing_is_strict &&
           plain_leverage(graph, g->edge) > LEAST_LEVERAGE;
}

static bool is_inset(const gap *g, offset at) {
    return vf_min(at.t, g->frame.length - at.t) > LEAST_INSET * at.h;
}

static double reach_of(const gap *g, offset at) {
    const solver_graph *graph = g->all->graph;
    double reach = plain_leverage(graph, g->edge) * at.h;
    if (is_inset(g, at))
        reach = vf_max(reach, squared_reach(graph, g->edge, at.h));
    return vf_min(reach, graph->max_radius);
}

/* If both walls of a channel chose stations at once, each would have to copy the other's. So the
 * one that has the channel on a certain side goes first. */
static int turn_of(const gap *g, offset middle) {
    point on_edge = frame_point(&g->frame, middle.t), normal = g->frame.normal;
    double step = copysign(middle.h, 0.6 * normal.c[0] + 0.8 * normal.c[1]), clearance[2];
    for (int side = 0; side < 2; side++)
        clearance[side] = clearance_at(g->all, moved(on_edge, normal, side ? -step : step),
                                       10 * middle.h, g->edge, -1);
    return clearance[0] < clearance[1] ? 1 : LAST_TURN;
}

/* The pair itself, or the end station that it needs. `inward` is 1 or -1. */
static offset end_station(const gap *g, offset pair, double inward) {
    if (is_inset(g, pair))
        return pair;
    double h = vf_max(pair.h, gap_place(g, pair.t + inward * END_INSET * pair.h, 0).h);
    return gap_place(g, pair.t + inward * END_INSET * h, 0);
}

static bool add_station(const gap *g, offset at, pair_list *added) {
    return at.t <= g->before.at.t || at.t >= g->after.at.t ||
           VF_PUSH(g->all->run, *added, (sentinel_pair){at, 0});
}

static bool add_stations(const gap *g, pair_list *added) {
    offset at = end_station(g, g->before.at, 1), last = end_station(g, g->after.at, -1);
    for (int i = 0; at.t < last.t && i < MOST_AT_ONCE; i++) {
        if (!add_station(g, at, added))
            return false;
        double left = last.t - at.t, stride = STRIDE * reach_of(g, at);
        offset ahead = stride < left ? gap_place(g, at.t + stride, 0) : last;
        /* Towards the tip of a wedge the reach falls fast, and the strides follow it in steps. */
        stride = vf_clamp(STRIDE * reach_of(g, ahead), vf_min(stride, left) / 2, stride);
        if (stride >= left)
            break;
        ahead = gap_place(g, at.t + left / ceil(left / stride), 0);
        if (!(ahead.t > at.t && ahead.t < last.t))
            break;
        at = ahead;
    }
    return at.t >= last.t || add_station(g, last, added);
}

bool gap_add_stations(const gap *g, double radius, pair_list *added) {
    if (!may_square(g))
        return false;
    if (radius <= vf_min(reach_of(g, g->before.at), reach_of(g, g->after.at)))
        return true;
    const solver_graph *graph = g->all->graph;
    offset middle = gap_place(g, vf_clamp(g->centre, g->before.at.t, g->after.at.t), 0);
    if (vf_min(radius, graph->max_radius) <
        FEW_HALVINGS * plain_leverage(graph, g->edge) * middle.h)
        return false;
    if (g->all->turn < turn_of(g, middle)) {
        g->all->row[g->edge].is_waiting = true;
        return true;
    }
    size_t before = added->count;
    return add_stations(g, added) && added->count > before;
}
