/* The kept points that a move would pass over. */
#include "core/graph/condition/move/move.h"

/* With a move, only the points count that it would take out of a zone. */
static bool sweeps(const vf_web *web, int32_t half_edge, vf_vec2 place, const vf_move *move) {
    const vf_limits *limits = web->limits;
    vf_vec2 a = vf_web_start(web, half_edge), b = vf_web_start(web, half_edge ^ 1);
    if (limits->points.count == 0 || vf_orient(a, b, place) == 0)
        return false;
    const vf_spoke *sliver = move ? vf_move_closed_sliver(move) : NULL;
    vf_box_search search;
    vf_box_search_begin(&search, &limits->point_tree, vf_box_with(vf_box_around(a, b, 0), place));
    for (int32_t point; (point = vf_box_search_next(&search)) >= 0;) {
        vf_vec2 p = limits->points.at[point];
        if (vf_same_point(p, b) || !vf_sweep_holds(a, b, place, p))
            continue;
        /* One on the border belongs to either side. */
        bool may_pass = move && vf_distance_to_segment(a, b, p) <= limits->rounding;
        if (!may_pass && !(sliver && vf_sweep_holds(vf_web_xy(web, move->vertex[0]),
                                                    vf_web_xy(web, move->vertex[1]),
                                                    vf_web_xy(web, sliver->end), p)))
            return true;
    }
    return false;
}

bool vf_sweeps_point(const vf_web *web, int32_t half_edge, vf_vec2 place) {
    return sweeps(web, half_edge, place, NULL);
}

bool vf_move_keeps_points(const vf_move *move, vf_vec2 place) {
    const vf_web *web = move->web;
    for (size_t i = 0; vf_limits_keep_zones(web->limits) && i < vf_move_sweep_count(move); i++) {
        int32_t h = vf_move_sweep(move, i);
        if (h < 0 || !vf_web_is_border(vf_web_edge_of(web, h)))
            continue;
        int32_t loser = vf_web_left(web, h ^ (vf_swept_area(web, h, place) <= 0));
        if (loser >= 0 && sweeps(web, h, place, move))
            return false;
    }
    return true;
}
