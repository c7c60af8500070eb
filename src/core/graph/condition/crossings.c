/* Lines that cross a wall. The two sites that guard the piece inside mirror each other across it,
 * so if it is oblique both fit between the banks only very near it, and all cells round about must
 * shrink to that. So the piece is turned square to the wall, by sliding its ends along the banks.
 */
#include "core/graph/condition/stage.h"

/* In sizes: a longer piece has room for cells of its own. */
#define LONGEST 0.4
/* Of the piece's length: one that is so nearly square does no harm. */
#define LEAST_SLIDE 0.01
/* In sizes: the line stays as it is beyond, and there is room for a cell before. */
#define BEND 1.5

/* Whether a wall's bank runs through the vertex, with at most the line's two edges beside it. */
static bool is_on_bank(const vf_web *web, int32_t vertex) {
    int banks = 0, others = 0;
    VF_EACH_LEAVING(web, vertex, h) {
        const vf_web_edge *edge = vf_web_edge_of(web, h);
        if (vf_web_is_border(edge) && !edge->is_firm)
            return false;
        banks += vf_web_is_border(edge);
        others += !vf_web_is_border(edge);
    }
    return banks == 2 && others <= 2;
}

/* The nearest place to p on the nearer halves of the vertex's two edges of the bank. */
static vf_vec2 foot_on_bank(const vf_web *web, int32_t vertex, vf_vec2 p) {
    vf_vec2 from = vf_web_xy(web, vertex), best = from;
    VF_EACH_LEAVING(web, vertex, h) {
        vf_vec2 foot = vf_nearest_on_segment(from, vf_moved(from, vf_web_way(web, h), 0.5), p);
        if (vf_web_is_border(vf_web_edge_of(web, h)) && vf_distance(foot, p) < vf_distance(best, p))
            best = foot;
    }
    return best;
}

/* The wall keeps its shape, and the line passes no point. */
static bool is_harmless(const vf_web *web, int32_t vertex, vf_vec2 place) {
    VF_EACH_LEAVING(web, vertex, h)
    if (vf_web_is_border(vf_web_edge_of(web, h)) ? vf_is_tilted(web, h, place)
                                                 : vf_sweeps_point(web, h, place))
        return false;
    return true;
}

/* Brings one end of the piece abreast of p, if that is allowed. False on failure. */
static bool slide(vf_move *move, int32_t vertex, int32_t other, vf_vec2 p) {
    vf_web *web = move->web;
    vf_vec2 from = vf_web_xy(web, vertex), place = foot_on_bank(web, vertex, p);
    double way = vf_distance(from, place), bend = BEND * web->vertices.at[vertex].size;
    if (way < LEAST_SLIDE * vf_distance(from, vf_web_xy(web, other)))
        return true;
    int32_t onward = -1;
    VF_EACH_LEAVING(web, vertex, h)
    if (!vf_web_is_border(vf_web_edge_of(web, h)) && vf_length(vf_web_way(web, h)) > 2 * bend)
        onward = h;
    if (onward >= 0) {
        vf_vec2 span = vf_web_way(web, onward);
        if (vf_web_split(web, onward >> 1, vf_moved(from, span, bend / vf_length(span))) < 0)
            return false;
    }
    if (!vf_move_begin(move, vertex, vertex, false) || !vf_move_look_round(move, 2 * way))
        return false;
    if (is_harmless(web, vertex, place) && vf_move_is_allowed(move, place))
        return vf_move_make(move, place);
    if (onward >= 0)
        vf_web_unsplit(web);
    return !vf_failed(web->limits->run);
}

bool vf_square_crossings(vf_move *move) {
    vf_web *web = move->web;
    for (size_t e = 0, count = web->edges.count; e < count; e++) {
        const vf_web_edge edge = web->edges.at[e];
        int32_t one = edge.origin[0], other = edge.origin[1];
        if (one < 0 || vf_web_is_border(&edge) || edge.label[0] < 0 || !is_on_bank(web, one) ||
            !is_on_bank(web, other))
            continue;
        vf_web_focus(web, one);
        vf_vec2 a = vf_web_xy(web, one), b = vf_web_xy(web, other);
        /* Each goes half of the way, or one all of it if the other cannot. */
        if (vf_distance(a, b) < LONGEST * web->vertices.at[one].size &&
            !(slide(move, one, other, vf_moved(a, vf_sub(b, a), 0.5)) &&
              slide(move, other, one, vf_web_xy(web, one)) &&
              slide(move, one, other, vf_web_xy(web, other)) && vf_poll(web->limits->run)))
            return false;
    }
    return true;
}
