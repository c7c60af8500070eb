/* What a move gains, in cells. Two things that lie a distance d apart, where the cells need r, cost
 * r / d - 1: little for a mild squeeze, and without bound for a near miss. */
#include "core/graph/condition/move/move.h"

#define VERTEX_COST 1 /* any bend ties the pairs beside it, and spoils their cells */
/* For ground that changes sides, in squares of the vertices' range; and on top for what a zone
 * gains by the move, so that a chain does not drift. */
#define SWEPT_COST 2
#define GAINED_COST 0.5   /* for each of the two, so a move that evens out is a third cheaper */
#define ZONE_COST 30      /* for all its area, over all moves, so that a zone keeps its size */
#define SMALLEST_ZONE 0.1 /* in squared sizes: a speck of a zone may grow until it holds a cell */
#define FIRM_FACTOR 100   /* a wall's ground is so much dearer that anything else moves first */
/* For tilting an edge that is still as drawn and this many sizes long: most of it is no detail. */
#define TILT_COST 2
#define LONG_EDGE 2   /* in sizes */
#define POINT_COST 20 /* for passing over a point: only a near miss is worth that */

#define SHIFT_COST 0.25 /* for a size: far less than a vertex */

static double crowding(double range, double distance) {
    return distance < range ? range / distance - 1 : 0;
}

/* The banks of a wall share their sites, so they do not crowd each other. */
static double cost_of_place(const vf_move *move, vf_ranges ranges, vf_vec2 place, bool is_firm) {
    const vf_web *web = move->web;
    double cost = VERTEX_COST;
    for (size_t i = 0; i < move->near_vertices.count; i++) {
        int32_t vertex = move->near_vertices.at[i];
        double distance2 = vf_distance2(place, vf_web_xy(web, vertex));
        if (distance2 < ranges.vertex * ranges.vertex && !(is_firm && vf_web_is_firm(web, vertex)))
            cost += crowding(ranges.vertex, sqrt(distance2));
    }
    for (size_t i = 0; i < move->near_edges.count; i++) {
        int32_t h = 2 * move->near_edges.at[i];
        if (!(is_firm && vf_web_edge_of(web, h)->is_firm))
            cost += crowding(ranges.edge, vf_distance_beside(vf_web_start(web, h),
                                                             vf_web_start(web, h + 1), place));
    }
    return cost;
}

static double cost_of_corner(vf_vec2 tip, vf_vec2 a, vf_vec2 b) {
    return crowding(2 * VF_SHARP_CORNER, vf_acute_sine(vf_sub(a, tip), vf_sub(b, tip)));
}

/* Of an edge from `start`, with what stays as it is. */
static double cost_of_edge(const vf_move *move, vf_ranges ranges, vf_vec2 start, int32_t end,
                           bool is_firm) {
    const vf_web *web = move->web;
    vf_vec2 to = vf_web_xy(web, end);
    double cost = is_firm ? crowding(ranges.vertex, vf_distance(start, to)) : 0;
    for (size_t i = 0; i < move->near_vertices.count; i++) {
        int32_t vertex = move->near_vertices.at[i];
        double own = crowding(ranges.edge, vf_distance_beside(start, to, vf_web_xy(web, vertex)));
        if (own > 0 && vertex != end && !(is_firm && vf_web_is_firm(web, vertex)))
            cost += own;
    }
    VF_EACH_LEAVING(web, end, h) {
        int32_t far = vf_web_origin(web, h ^ 1);
        if (far != move->vertex[0] && far != move->vertex[1] &&
            !(is_firm && vf_web_edge_of(web, h)->is_firm))
            cost += cost_of_corner(to, start, vf_web_xy(web, far));
    }
    return cost;
}

/* Of a vertex's own edges, with each other and with the move's other vertex. */
static double cost_within(const vf_move *move, vf_ranges ranges, int k) {
    const vf_web *web = move->web;
    vf_vec2 own = vf_web_xy(web, move->vertex[k]);
    double cost = 0;
    VF_EACH_LEAVING(web, move->vertex[k], h) {
        vf_vec2 end = vf_web_start(web, h ^ 1);
        bool is_firm = vf_web_edge_of(web, h)->is_firm;
        for (int32_t g = vf_web_next(web, h); g >= 0; g = vf_web_next(web, g))
            if (!(is_firm && vf_web_edge_of(web, g)->is_firm))
                cost += cost_of_corner(own, end, vf_web_start(web, g ^ 1));
        if (move->vertex[0] != move->vertex[1] && !is_firm &&
            vf_web_origin(web, h ^ 1) != move->vertex[!k] && ranges.edge > 0)
            cost += crowding(ranges.edge,
                             vf_distance_beside(own, end, vf_web_xy(web, move->vertex[!k])));
    }
    return cost;
}

double vf_cost_before(const vf_move *move, vf_ranges ranges) {
    bool is_split = move->is_split;
    const vf_web *web = move->web;
    vf_vec2 one = vf_web_xy(web, move->vertex[0]), other = vf_web_xy(web, move->vertex[1]);
    bool is_merge = move->vertex[0] != move->vertex[1];
    double cost = 0;
    for (int k = 0; k < (is_merge && !is_split ? 2 : 1); k++)
        cost += cost_of_place(move, ranges, k ? other : one, vf_web_is_firm(web, move->vertex[k])) +
                cost_within(move, ranges, k);
    if (is_merge)
        cost += crowding(is_split ? ranges.edge : ranges.vertex, vf_distance(one, other));
    for (const vf_spoke *s = move->spokes.at; s < move->spokes.at + move->spokes.count; s++) {
        for (int k = 0; k < 2 && s->half_edge[k] >= 0; k++)
            cost += cost_of_edge(move, ranges, vf_web_start(web, s->half_edge[k]), s->end,
                                 vf_web_edge_of(web, s->half_edge[k])->is_firm);
        if (s->half_edge[1] >= 0)
            cost += cost_of_corner(vf_web_xy(web, s->end), one, other);
    }
    return cost;
}

/* A fit has all its tolerance to spend, so this only chooses among places. */
static double cost_of_shift(const vf_move *move, vf_ranges ranges, vf_vec2 place) {
    double shift = 0;
    for (size_t i = 0; i < vf_move_sweep_count(move); i++) {
        int32_t h = vf_move_sweep(move, i);
        if (h >= 0)
            shift = vf_max(shift, 2 * fabs(vf_swept_area(move->web, h, place)) /
                                      vf_length(vf_web_way(move->web, h)));
    }
    return SHIFT_COST * shift / ranges.size;
}

/* It may be below 0 for a move that gives a zone back what earlier ones took. */
static double cost_of_areas(const vf_move *move, vf_ranges ranges, vf_vec2 place) {
    const double *drawn = move->web->limits->area;
    double cost = 0;
    for (const vf_spoke *s = move->spokes.at; s < move->spokes.at + move->spokes.count; s++) {
        int32_t zone = s->label[0];
        bool is_new = zone >= 0 && drawn[zone] > 0;
        for (const vf_spoke *t = move->spokes.at; is_new && t < s; t++)
            is_new = t->label[0] != zone;
        if (!is_new)
            continue;
        double off = move->area[zone] - drawn[zone], gain = vf_move_gain(move, zone, place);
        double whole = vf_max(drawn[zone], SMALLEST_ZONE * ranges.size * ranges.size);
        cost += ZONE_COST * (fabs(off + gain) - fabs(off)) / whole +
                GAINED_COST * fabs(gain) / (ranges.vertex * ranges.vertex);
    }
    return cost;
}

static double cost_of_ground(const vf_move *move, vf_ranges ranges, vf_vec2 place) {
    const vf_web *web = move->web;
    double swept = 0, cost = 0;
    for (size_t i = 0; i < vf_move_sweep_count(move); i++) {
        int32_t h = vf_move_sweep(move, i);
        if (h < 0 || !vf_is_tilted(web, h, place))
            continue;
        const vf_web_edge *edge = vf_web_edge_of(web, h);
        swept += fabs(vf_swept_area(web, h, place)) * (edge->is_firm ? FIRM_FACTOR : 1);
        if (!edge->has_moved &&
            vf_distance(vf_web_start(web, h), vf_web_start(web, h ^ 1)) > LONG_EDGE * ranges.size)
            cost += TILT_COST;
        if (vf_sweeps_point(web, h, place))
            cost += POINT_COST;
    }
    return cost + SWEPT_COST * swept / (ranges.vertex * ranges.vertex) +
           cost_of_areas(move, ranges, place);
}

double vf_cost_after(const vf_move *move, vf_ranges ranges, vf_vec2 place, double enough) {
    const vf_web *web = move->web;
    const vf_spoke *end = move->spokes.at + move->spokes.count;
    double cost = (move->area ? cost_of_ground : cost_of_shift)(move, ranges, place);
    bool remains = false, is_firm = false;
    for (const vf_spoke *s = move->spokes.at; s < end; s++) {
        remains |= s->remains;
        is_firm |= s->is_firm;
    }
    if (remains && cost < enough)
        cost += cost_of_place(move, ranges, place, is_firm);
    for (const vf_spoke *s = move->spokes.at; s < end && cost < enough; s++) {
        if (!s->remains)
            continue;
        cost += cost_of_edge(move, ranges, place, s->end, s->is_firm);
        for (const vf_spoke *t = s + 1; t < end; t++)
            if (t->remains && !(s->is_firm && t->is_firm))
                cost += cost_of_corner(place, vf_web_xy(web, s->end), vf_web_xy(web, t->end));
    }
    return cost;
}
