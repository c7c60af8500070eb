/* A move: one vertex goes to a new place, or two become one there. It is the only way in which
 * conditioning changes the web, and it is made only if nothing crosses on the way and all that
 * moves stays in the band. */
#ifndef VF_GRAPH_CONDITION_MOVE_H
#define VF_GRAPH_CONDITION_MOVE_H

#include "core/graph/condition/web.h"

/* An edge of the vertex that a move leaves. */
typedef struct vf_spoke {
    int32_t end;
    int32_t half_edge[2]; /* that it comes from; the second is -1 unless two become one */
    int32_t label[2];     /* left and right */
    bool remains;         /* it still divides labels or bears a line */
    bool is_firm;
} vf_spoke;

/* It serves one move after another. */
typedef struct vf_move {
    vf_web *web;
    vf_band_view band;
    double *area; /* as in the limits, but as it is now; NULL for a fit */
    int32_t vertex[2];
    bool is_split;  /* the second has only just been made, on an edge near the first */
    int32_t bridge; /* the half-edge from the first vertex to the second, or -1 */
    VF_LIST(vf_spoke) spokes;
    /* What stays as it is: the vertices near its edges, the edges near its vertices, and the ends
     * of all edges that its own come near, which a move wakes. */
    VF_LIST(int32_t) near_vertices, near_edges, roused;
} vf_move;

static inline vf_move vf_move_in(vf_web *web) {
    return (vf_move){.web = web, .band = {web->limits->run, &web->limits->band, .share = 1}};
}

static inline bool vf_move_has(const vf_move *move, int32_t vertex) {
    return vertex == move->vertex[0] || vertex == move->vertex[1];
}

/* The two vertices may be one. */
bool vf_move_begin(vf_move *move, int32_t one, int32_t other, bool is_split);
void vf_move_free(vf_move *move);

/* Lists what is near, for a new place within `margin` of the two. All but the next two need it. */
bool vf_move_look_round(vf_move *move, double margin);

/* Whether all that changes lies in the band: the part of being allowed that most places fail. It
 * changes nothing in the web. */
bool vf_move_is_in_band(vf_move *move, vf_vec2 place);

/* Whether it would cut a zone in two that must stay whole, wherever the new place is. */
bool vf_move_cuts_zone(const vf_move *move);

/* The area that a label gains; with VF_NO_FEATURE, what all the zones together lose. */
double vf_move_gain(const vf_move *move, int32_t label, vf_vec2 place);

/* A triangle of borders that closes is the last of a sliver. Gives the spoke to its third corner,
 * or NULL. */
const vf_spoke *vf_move_closed_sliver(const vf_move *move);

bool vf_move_is_allowed(vf_move *move, vf_vec2 place);
bool vf_move_make(vf_move *move, vf_vec2 place);

/* The half-edges whose start moves: the spokes' own, and last the bridge. -1 where there is none.
 */
static inline size_t vf_move_sweep_count(const vf_move *move) {
    return 2 * move->spokes.count + 1;
}
static inline int32_t vf_move_sweep(const vf_move *move, size_t index) {
    return index < 2 * move->spokes.count ? move->spokes.at[index / 2].half_edge[index % 2]
                                          : move->bridge;
}

static inline bool vf_move_sweeps(const vf_move *move, int32_t h, vf_vec2 place) {
    return h >= 0 && (h == move->bridge || !vf_same_point(vf_web_start(move->web, h), place));
}

/* The area that the label on a half-edge's right gains. */
static inline double vf_swept_area(const vf_web *web, int32_t half_edge, vf_vec2 place) {
    vf_vec2 start = vf_web_start(web, half_edge);
    return vf_cross(vf_sub(vf_web_start(web, half_edge ^ 1), start), vf_sub(place, start)) / 2;
}

/* Whether the place is off the half-edge's line by more than rounding. */
static inline bool vf_is_tilted(const vf_web *web, int32_t half_edge, vf_vec2 place) {
    double length = vf_distance(vf_web_start(web, half_edge), vf_web_start(web, half_edge ^ 1));
    return fabs(vf_swept_area(web, half_edge, place)) > web->limits->rounding * length;
}

/* Whether the triangle abc holds p. Its sides count, and it may have no area. */
static inline bool vf_sweep_holds(vf_vec2 a, vf_vec2 b, vf_vec2 c, vf_vec2 p) {
    if (!vf_box_holds(vf_box_with(vf_box_around(a, b, 0), c), p))
        return false;
    int sides[3] = {vf_orient(a, b, p), vf_orient(b, c, p), vf_orient(c, a, p)};
    return (sides[0] >= 0 && sides[1] >= 0 && sides[2] >= 0) ||
           (sides[0] <= 0 && sides[1] <= 0 && sides[2] <= 0);
}

/* ---- lines.c ---- */

/* Whether no line vanishes, and none that is tied comes loose. */
bool vf_move_keeps_lines(const vf_move *move);

/* Whether the edges still follow the lines as they were drawn. */
bool vf_move_follows_lines(const vf_move *move, vf_vec2 place);

/* ---- points.c ---- */

/* Whether a half-edge would pass over one of the points that should keep their side. */
bool vf_sweeps_point(const vf_web *web, int32_t half_edge, vf_vec2 place);

/* Whether every point stays in its zone, or else lies in the last of a sliver. With a given
 * tolerance zones need not stay, so the answer is yes. */
bool vf_move_keeps_points(const vf_move *move, vf_vec2 place);

/* ---- cost.c ---- */

/* In radians: a sharper corner gives a cell with hardly any area. */
#define VF_SHARP_CORNER 0.12

/* The distances below which two vertices, or a vertex and an edge, crowd each other. */
typedef struct vf_ranges {
    double vertex, edge;
    double size;
} vf_ranges;

/* About the cells that the move's vertices cost as they are. */
double vf_cost_before(const vf_move *move, vf_ranges ranges);

/* The same afterwards, with a price on the ground that changes sides. It may stop at `enough`. */
double vf_cost_after(const vf_move *move, vf_ranges ranges, vf_vec2 place, double enough);

/* The distance from p to the segment ab, or infinity if the nearest place is an end. */
static inline double vf_distance_beside(vf_vec2 a, vf_vec2 b, vf_vec2 p) {
    vf_vec2 span = vf_sub(b, a), offset = vf_sub(p, a);
    double along = vf_dot(offset, span), length2 = vf_dot(span, span);
    return along > 0 && along < length2 ? fabs(vf_cross(span, offset)) / sqrt(length2) : INFINITY;
}

/* The sine of the angle between two directions, or 1 if it is not acute. */
static inline double vf_acute_sine(vf_vec2 a, vf_vec2 b) {
    return vf_dot(a, b) > 0 ? fabs(vf_cross(a, b)) / sqrt(vf_dot(a, a) * vf_dot(b, b)) : 1;
}

#endif
