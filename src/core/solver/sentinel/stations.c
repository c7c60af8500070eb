/* Stations: the pairs along a hair-thin channel. They are squared afterwards, so they may stand far
 * apart. The pairs on the vertices' circles cannot be, and so each end has a station close by. */
#include "core/solver/cover/lattice.h"
#include "core/solver/sentinel/sentinel.h"

/* From a vertex's circle, in a pair's heights: nearer, squaring might move it inside. */
#define LEAST_INSET 100
/* Of plain pairs. With less, a site may move over too few doubles to find a square one. */
#define LEAST_LEVERAGE 2000
/* Of the range that the search allows the pair at an end, so that its disc can stay plain. */
#define END_STRIDE 0.3
#define FEW_HALVINGS 4 /* a disc that is fewer times too wide is left to plain pairs */
#define STRIDE 1.9     /* in reaches: under 2, so that the facing bank is content too */
/* In a pair's distances from its edge. It stands at a tenth of the gap or more. */
#define FACING_BANK 10
/* In widths of the channel, round a point one width behind a bank: 2 would be all clear. */
#define ROOM_BEHIND 1.9
/* Stations in one gap and round, so that the limit on sites is tested in good time. */
#define MOST_AT_ONCE 4096
/* In T: a line that runs just over T from one bank of so wide a channel is T from the other. */
#define WIDE 2
/* In T: in so narrow a channel, the same line runs beyond the other bank. */
#define NARROW 1.1

/* A format that rounds would undo the squaring, and so would hardening. */
static bool may_square(const gap *g) {
    const solver_graph *graph = g->all->graph;
    return graph->problem->settings->storage_error == 0 && !graph->spacing_is_strict &&
           plain_leverage(graph, g->edge) > LEAST_LEVERAGE && DIMS == 2;
}

static bool is_inset(const gap *g, offset at) {
    const pair_row *row = &g->all->row[g->edge];
    return vf_min(at.t - row_radius(row, 0), g->frame.length - row_radius(row, 1) - at.t) >
           LEAST_INSET * at.h;
}

static double reach_of(const gap *g, offset at) {
    const solver_graph *graph = g->all->graph;
    double reach = plain_leverage(graph, g->edge) * at.h;
    if (is_inset(g, at))
        reach = vf_max(reach, squared_reach(graph, g->edge, at.h));
    return vf_min(reach, graph->max_radius);
}

sentinel_pair gap_station(const gap *g, offset at) {
    sentinel_pair alone = {.at = at};
    double plain = plain_leverage(g->all->graph, g->edge) * at.h;
    if (!may_square(g) || !is_inset(g, at) || 2 * plain > sqrt(range2(g->before.at, g->centre)))
        return alone;
    point on_edge = frame_point(&g->frame, at.t);
    double width = clearance_at(g->all, on_edge, FACING_BANK * at.h, g->edge, -1), room = 0;
    for (int side = -1; side <= 1; side += 2)
        room = vf_max(room, clearance_at(g->all, moved(on_edge, g->frame.normal, side * width),
                                         2 * width, g->edge, -1));
    /* Its other site needs room too, so there must be no third bank. */
    if (room < ROOM_BEHIND * width ||
        width >= vf_min(FACING_BANK * at.h, g->all->graph->max_radius))
        return alone;
    return (sentinel_pair){.at = frame_beside(&g->frame, at.t, width / 2), .is_shared = true};
}

static double station_reach(const gap *g, offset at) {
    return reach_of(g, gap_station(g, at).at);
}

bool gap_waits(const gap *g, double intruder_height) {
    if (!may_square(g))
        return false;
    offset middle = gap_place(g, vf_clamp(g->centre, g->before.at.t, g->after.at.t), 0);
    if (intruder_height < FACING_BANK * middle.h)
        return false;
    /* The two banks have the channel on opposite sides of any line across it. This one runs
     * along no axis or diagonal, as channels often do. */
    point on_edge = frame_point(&g->frame, middle.t), normal = g->frame.normal;
    double step = copysign(middle.h, 0.6 * normal.c[0] + 0.8 * normal.c[1]), clearance[2];
    for (int side = 0; side < 2; side++)
        clearance[side] = clearance_at(g->all, moved(on_edge, normal, side ? -step : step),
                                       FACING_BANK * middle.h, g->edge, -1);
    bool waits = (clearance[0] < clearance[1]) == g->all->round % 2;
    g->all->row[g->edge].is_waiting |= waits;
    return waits;
}

/* The pair itself, or the end station that it needs. `inward` is 1 or -1. */
static offset end_station(const gap *g, offset pair, double radius, double inward) {
    const solver_graph *graph = g->all->graph;
    double plain = plain_leverage(graph, g->edge) * pair.h;
    if (is_inset(g, pair) || plain >= radius)
        return pair;
    double stride = END_STRIDE * plain * vf_min(1, pair.h / graph->edge.at[g->edge].slack);
    return gap_place(g, pair.t + inward * vf_max(stride, 2 * LEAST_INSET * pair.h), 0);
}

static bool add_station(const gap *g, offset at, pair_list *added) {
    return at.t <= g->before.at.t || at.t >= g->after.at.t ||
           VF_PUSH(g->all->run, *added, gap_station(g, at));
}

static bool add_stations(const gap *g, double radius, pair_list *added) {
    offset at = end_station(g, g->before.at, radius, 1),
           last = end_station(g, g->after.at, radius, -1);
    for (int i = 0; at.t < last.t && i < MOST_AT_ONCE; i++) {
        if (!add_station(g, at, added))
            return false;
        double left = last.t - at.t, stride = STRIDE * station_reach(g, at);
        offset ahead = stride < left ? gap_place(g, at.t + stride, 0) : last;
        /* Towards the tip of a wedge the reach falls fast, and the strides follow it in steps. */
        stride = vf_clamp(STRIDE * station_reach(g, ahead), vf_min(stride, left) / 2, stride);
        if (stride >= left)
            break;
        ahead = gap_place(g, at.t + left / ceil(left / stride), 0);
        if (!(ahead.t > at.t && ahead.t < last.t))
            break;
        at = ahead;
    }
    return at.t >= last.t || add_station(g, last, added);
}

bool gap_is_in_reach(const gap *g, double radius) {
    return may_square(g) && radius <= vf_min(reach_of(g, g->before.at), reach_of(g, g->after.at));
}

static double width_at(const gap *g, double s) {
    double tolerance = g->all->graph->problem->settings->tolerance;
    point on_edge = frame_point(&g->frame, vf_clamp(s, 0, g->frame.length));
    return clearance_at(g->all, on_edge, 2 * WIDE * tolerance, g->edge, -1) / tolerance;
}

bool gap_hides_narrowing(const gap *g, const sentinel_pair *row, int32_t after) {
    if (after < 2 || after + 1 >= g->all->row[g->edge].count || width_at(g, g->centre) < WIDE)
        return false;
    return width_at(g, handover(row[after - 2].at, g->before.at)) < NARROW ||
           width_at(g, handover(g->after.at, row[after + 1].at)) < NARROW;
}

bool gap_add_stations(const gap *g, double radius, pair_list *added) {
    if (!may_square(g))
        return false;
    const solver_graph *graph = g->all->graph;
    double plain = plain_leverage(graph, g->edge) * vf_min(g->before.at.h, g->after.at.h);
    size_t before = added->count;
    return vf_min(radius, graph->max_radius) >= FEW_HALVINGS * plain &&
           (gap_waits(g, HUGE_VAL) || (add_stations(g, radius, added) && added->count > before));
}
