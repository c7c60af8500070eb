#include "core/graph/condition/move/move.h"

/* Of the tolerance: short edges that have moved less in all need not ask the band, however the size
 * changes along them. */
#define SURELY_WITHIN 0.3
/* Of its area: the least that a zone keeps. */
#define LEAST_AREA 0.5

static vf_vec2 xy_of(const vf_move *move, int32_t vertex) {
    return vf_web_xy(move->web, vertex);
}

/* ---- What it touches ---- */

static bool add_spoke(vf_move *move, int32_t h, bool is_second) {
    const vf_web *web = move->web;
    const vf_web_edge *edge = vf_web_edge_of(web, h);
    int32_t end = vf_web_origin(web, h ^ 1);
    if (vf_move_has(move, end))
        return true;
    for (size_t i = 0; is_second && i < move->spokes.count; i++) {
        vf_spoke *spoke = &move->spokes.at[i];
        if (spoke->end != end)
            continue;
        spoke->half_edge[1] = h;
        spoke->is_firm |= edge->is_firm;
        vf_web_joint_labels(web, spoke->half_edge[0], h, spoke->label);
        spoke->remains = spoke->label[0] != spoke->label[1] || edge->lines ||
                         vf_web_edge_of(web, spoke->half_edge[0])->lines;
        return true;
    }
    vf_spoke spoke = {
        end, {h, -1}, {vf_web_left(web, h), vf_web_left(web, h ^ 1)}, true, edge->is_firm};
    return VF_PUSH(web->limits->run, move->spokes, spoke);
}

static bool list_near(vf_move *move, vf_vec2 a, vf_vec2 b, double margin) {
    vf_web *web = move->web;
    vf_web_search search;
    vf_web_search_begin(&search, web, a, b, margin);
    for (int32_t e; (e = vf_web_search_next(&search)) >= 0;) {
        vf_web_edge *edge = &web->edges.at[e];
        if (edge->seen == web->searches)
            continue;
        edge->seen = web->searches;
        if (!vf_move_has(move, edge->origin[0]) && !vf_move_has(move, edge->origin[1]) &&
            vf_distance_to_segment(xy_of(move, edge->origin[0]), xy_of(move, edge->origin[1]),
                                   xy_of(move, move->vertex[0])) <= margin &&
            !VF_PUSH(web->limits->run, move->near_edges, e))
            return false;
        for (int k = 0; k < 2; k++) {
            vf_web_vertex *end = &web->vertices.at[edge->origin[k]];
            if (end->seen != web->searches && !vf_move_has(move, edge->origin[k]) &&
                !VF_PUSH(web->limits->run, move->roused, edge->origin[k]))
                return false;
            end->seen = web->searches;
        }
    }
    return true;
}

bool vf_move_begin(vf_move *move, int32_t one, int32_t other, bool is_split) {
    vf_web *web = move->web;
    move->is_split = is_split;
    move->vertex[0] = one;
    move->vertex[1] = other;
    move->bridge = one != other ? vf_web_between(web, one, other) : -1;
    move->spokes.count = move->near_vertices.count = move->near_edges.count = move->roused.count =
        0;
    vf_band_focus(&move->band, &web->chart, vf_box_empty());
    for (int k = 0; k < (one != other ? 2 : 1); k++)
        VF_EACH_LEAVING(web, move->vertex[k], h)
    if (!add_spoke(move, h, k == 1))
        return false;
    return true;
}

static bool is_near_spoke(const vf_move *move, vf_vec2 p, double margin) {
    for (const vf_spoke *s = move->spokes.at; s < move->spokes.at + move->spokes.count; s++)
        if (vf_distance_to_segment(vf_web_start(move->web, s->half_edge[0]), xy_of(move, s->end),
                                   p) <= margin)
            return true;
    return false;
}

bool vf_move_look_round(vf_move *move, double margin) {
    vf_web *web = move->web;
    web->searches++;
    margin += vf_distance(xy_of(move, move->vertex[0]), xy_of(move, move->vertex[1]));
    for (const vf_spoke *s = move->spokes.at; s < move->spokes.at + move->spokes.count; s++)
        if (!list_near(move, vf_web_start(web, s->half_edge[0]), xy_of(move, s->end), margin))
            return false;
    for (size_t i = 0; i < move->roused.count; i++)
        if (is_near_spoke(move, xy_of(move, move->roused.at[i]), margin) &&
            !VF_PUSH(web->limits->run, move->near_vertices, move->roused.at[i]))
            return false;
    return true;
}

void vf_move_free(vf_move *move) {
    vf_band_view_free(&move->band);
    free(move->spokes.at);
    free(move->near_vertices.at);
    free(move->near_edges.at);
    free(move->roused.at);
}

/* ---- Whether the web stays planar ---- */

static bool sweeps_vertex(const vf_move *move, int32_t from, int32_t to, vf_vec2 place) {
    for (size_t i = 0; i < move->near_vertices.count; i++) {
        int32_t vertex = move->near_vertices.at[i];
        if (vertex != to &&
            vf_sweep_holds(xy_of(move, from), xy_of(move, to), place, xy_of(move, vertex)))
            return true;
    }
    return false;
}

/* Both vertices go straight to the place, so the line through them keeps its direction. The other
 * one meets this half-edge if that line passes over its end, on the other's side. */
static bool meets_partner(const vf_move *move, int32_t h, vf_vec2 place) {
    int32_t from = vf_web_origin(move->web, h);
    vf_vec2 start = xy_of(move, from), end = vf_web_start(move->web, h ^ 1);
    vf_vec2 partner = xy_of(move, move->vertex[from == move->vertex[0]]);
    vf_vec2 way = vf_sub(partner, start);
    return (vf_dot(vf_sub(end, start), way) > 0 || vf_dot(vf_sub(end, place), way) > 0) &&
           vf_orient(start, partner, end) * vf_sign(vf_cross(way, vf_sub(end, place))) <= 0;
}

/* On the way, the first thing to go wrong would be a vertex that meets an edge. */
static bool stays_planar(const vf_move *move, vf_vec2 place) {
    const vf_web *web = move->web;
    bool is_merge = move->vertex[0] != move->vertex[1];
    for (size_t i = 0; i < 2 * move->spokes.count; i++) {
        int32_t h = vf_move_sweep(move, i);
        if (h >= 0 && !vf_same_point(vf_web_start(web, h), place) &&
            (sweeps_vertex(move, vf_web_origin(web, h), vf_web_origin(web, h ^ 1), place) ||
             (is_merge && !vf_same_point(place, xy_of(move, move->vertex[0])) &&
              !vf_same_point(place, xy_of(move, move->vertex[1])) &&
              meets_partner(move, h, place))))
            return false;
    }
    if (is_merge && sweeps_vertex(move, move->vertex[0], move->vertex[1], place))
        return false;
    for (size_t i = 0; i < move->near_edges.count; i++)
        for (int k = 0; k < 1 + is_merge; k++) {
            int32_t h = 2 * move->near_edges.at[i];
            vf_vec2 from = xy_of(move, move->vertex[k]);
            if (!vf_same_point(from, place) &&
                vf_segments_meet(from, place, vf_web_start(web, h), vf_web_start(web, h + 1)))
                return false;
        }
    return true;
}

/* ---- Whether the zones and the points stay ---- */

/* The label that a vertex has in this direction: on the left of the first edge clockwise from it.
 */
static int32_t label_towards(const vf_web *web, int32_t vertex, vf_vec2 way) {
    int32_t label = VF_NO_FEATURE;
    double least = INFINITY;
    VF_EACH_LEAVING(web, vertex, h) {
        vf_vec2 spoke = vf_sub(vf_web_start(web, h ^ 1), vf_web_start(web, h));
        double along = vf_dot(spoke, way), across = vf_cross(spoke, way);
        double turn = 1 - along / (fabs(along) + fabs(across));
        turn = across >= 0 ? turn : 4 - turn;
        label = turn < least ? vf_web_left(web, h) : label;
        least = vf_min(least, turn);
    }
    return label;
}

static bool is_on_border(const vf_web *web, int32_t vertex) {
    VF_EACH_LEAVING(web, vertex, h)
    if (vf_web_is_border(vf_web_edge_of(web, h)))
        return true;
    return false;
}

/* Two places on a zone's border may meet across it only where that closes one of its corners. */
bool vf_move_cuts_zone(const vf_move *move) {
    const vf_web *web = move->web;
    int32_t one = move->vertex[0], other = move->vertex[1];
    if (!vf_limits_keep_zones(web->limits) || one == other || !is_on_border(web, one) ||
        !is_on_border(web, other) ||
        (move->bridge >= 0 && vf_web_is_border(vf_web_edge_of(web, move->bridge))))
        return false;
    for (const vf_spoke *s = move->spokes.at; s < move->spokes.at + move->spokes.count; s++)
        if (s->half_edge[1] >= 0 && vf_web_is_border(vf_web_edge_of(web, s->half_edge[0])) &&
            vf_web_is_border(vf_web_edge_of(web, s->half_edge[1])))
            return false;
    return vf_limits_keep_zone(
        web->limits, label_towards(web, one, vf_sub(xy_of(move, other), xy_of(move, one))));
}

double vf_move_gain(const vf_move *move, int32_t label, vf_vec2 place) {
    double gain = 0;
    for (size_t i = 0; i < vf_move_sweep_count(move); i++) {
        int32_t h = vf_move_sweep(move, i);
        if (h >= 0)
            gain += vf_swept_area(move->web, h, place) * ((vf_web_left(move->web, h ^ 1) == label) -
                                                          (vf_web_left(move->web, h) == label));
    }
    return gain;
}

static bool keeps_areas(const vf_move *move, vf_vec2 place) {
    const vf_limits *limits = move->web->limits;
    size_t all = limits->zone_count;
    if (!move->area)
        return true;
    for (size_t i = 0; vf_limits_keep_zones(limits) && i < vf_move_sweep_count(move); i++)
        for (int32_t h = vf_move_sweep(move, i), side = 0; h >= 0 && side < 2; side++) {
            int32_t zone = vf_web_left(move->web, h ^ side);
            if (vf_limits_keep_zone(limits, zone) &&
                move->area[zone] + vf_move_gain(move, zone, place) <
                    LEAST_AREA * limits->area[zone])
                return false;
        }
    return move->area[all] - vf_move_gain(move, VF_NO_FEATURE, place) >=
           LEAST_AREA * limits->area[all];
}

static int32_t gainer_of(const vf_web *web, int32_t h, vf_vec2 place) {
    return vf_web_left(web, h ^ (vf_swept_area(web, h, place) > 0));
}

/* Whether the outside would gain a point, or with drop_outside any ground: no site would be near.
 */
static bool loses_ground(const vf_move *move, vf_vec2 place) {
    bool has_no_sites = move->web->limits->snap->settings->drop_outside;
    for (size_t i = 0; i < vf_move_sweep_count(move); i++) {
        int32_t h = vf_move_sweep(move, i);
        if (h >= 0 && vf_web_is_border(vf_web_edge_of(move->web, h)) &&
            gainer_of(move->web, h, place) == VF_NO_FEATURE &&
            (has_no_sites ? vf_is_tilted(move->web, h, place)
                          : vf_sweeps_point(move->web, h, place)))
            return true;
    }
    return false;
}

/* ---- Whether it stays in the band ---- */

static bool spoke_is_in_band(vf_move *move, const vf_spoke *spoke, vf_vec2 place) {
    const vf_line_sets *sets = &move->web->linework->line_sets;
    const vf_vec2 ends[2] = {place, xy_of(move, spoke->end)};
    for (int side = 0; side < 2 && spoke->label[0] != spoke->label[1]; side++)
        if (!vf_band_holds(&move->band, spoke->label[side], ends, 2))
            return false;
    for (int k = 0; k < 2 && spoke->half_edge[k] >= 0; k++)
        for (int32_t set = vf_web_edge_of(move->web, spoke->half_edge[k])->lines; set;
             set = vf_line_set_rest(sets, set))
            if (!vf_band_holds(&move->band, vf_line_label(vf_line_set_first(sets, set)), ends, 2))
                return false;
    return true;
}

static bool spokes_are_in_band(vf_move *move, vf_vec2 place) {
    for (const vf_spoke *s = move->spokes.at; s < move->spokes.at + move->spokes.count; s++)
        if ((s->half_edge[1] >= 0 ||
             !vf_same_point(place, vf_web_start(move->web, s->half_edge[0]))) &&
            !spoke_is_in_band(move, s, place))
            return false;
    return true;
}

static bool sweeps_are_in_band(vf_move *move, vf_vec2 place) {
    const vf_web *web = move->web;
    for (size_t i = 0; i < vf_move_sweep_count(move); i++) {
        int32_t h = vf_move_sweep(move, i);
        if (!vf_move_sweeps(move, h, place))
            continue;
        const vf_vec2 swept[3] = {place, vf_web_start(web, h), vf_web_start(web, h ^ 1)};
        if (vf_web_is_border(vf_web_edge_of(web, h)) &&
            vf_orient(swept[0], swept[1], swept[2]) != 0 &&
            !vf_band_holds(&move->band, gainer_of(web, h, place), swept, 3))
            return false;
    }
    return true;
}

/* How far the edges of one of the move's vertices go. One that only drops out of a chain moves it
 * by its distance from the new edge. */
static double shift_of(const vf_move *move, int k, vf_vec2 place) {
    const vf_web *web = move->web;
    int32_t vertex = move->vertex[k], h = web->vertices.at[vertex].first;
    int32_t second = vf_web_next(web, h);
    vf_vec2 from = xy_of(move, vertex);
    if (move->bridge >= 0 && vf_same_point(place, xy_of(move, move->vertex[!k])) && second >= 0 &&
        vf_web_next(web, second) < 0 &&
        vf_web_edge_of(web, h)->lines == vf_web_edge_of(web, second)->lines)
        return vf_distance_to_segment(vf_web_start(web, h ^ 1), vf_web_start(web, second ^ 1),
                                      from);
    return vf_distance(from, place);
}

static double spent_after(const vf_move *move, vf_vec2 place) {
    double spent = 0;
    for (int k = 0; k < 2; k++) {
        double shift = shift_of(move, k, place);
        if (!vf_same_point(place, xy_of(move, move->vertex[k])))
            VF_EACH_LEAVING(move->web, move->vertex[k], h)
        spent = vf_max(spent, vf_web_edge_of(move->web, h)->spent + shift);
    }
    return spent;
}

static bool is_surely_in_band(const vf_move *move, vf_vec2 place) {
    const vf_limits *limits = move->web->limits;
    double size = move->web->vertices.at[move->vertex[0]].size;
    bool is_even = limits->conditions->tolerance > 0;
    for (const vf_spoke *s = move->spokes.at; s < move->spokes.at + move->spokes.count; s++)
        if (s->is_firm || (!is_even && vf_distance2(place, xy_of(move, s->end)) > size * size))
            return false;
    return spent_after(move, place) <=
           (is_even ? limits->widest : SURELY_WITHIN * vf_limits_tolerance(limits, size));
}

static bool fits_surface(const vf_move *move, vf_vec2 place) {
    const vf_web *web = move->web;
    for (const vf_spoke *s = move->spokes.at; s < move->spokes.at + move->spokes.count; s++)
        if (!vf_surface_spans(&web->linework->surface, vf_web_point(web, place),
                              web->vertices.at[s->end].at))
            return false;
    return true;
}

bool vf_move_is_allowed(vf_move *move, vf_vec2 place) {
    bool is_sure = is_surely_in_band(move, place);
    return fits_surface(move, place) && vf_move_keeps_lines(move) && keeps_areas(move, place) &&
           (is_sure || spokes_are_in_band(move, place)) && stays_planar(move, place) &&
           !loses_ground(move, place) && vf_move_keeps_points(move, place) &&
           (is_sure || (sweeps_are_in_band(move, place) && vf_move_follows_lines(move, place)));
}

bool vf_move_is_in_band(vf_move *move, vf_vec2 place) {
    return is_surely_in_band(move, place) ||
           (spokes_are_in_band(move, place) && sweeps_are_in_band(move, place));
}

const vf_spoke *vf_move_closed_sliver(const vf_move *move) {
    const vf_web *web = move->web;
    if (move->bridge < 0 || !vf_web_is_border(vf_web_edge_of(web, move->bridge)))
        return NULL;
    for (const vf_spoke *s = move->spokes.at; s < move->spokes.at + move->spokes.count; s++)
        if (s->half_edge[1] >= 0 && vf_web_is_border(vf_web_edge_of(web, s->half_edge[0])) &&
            vf_web_is_border(vf_web_edge_of(web, s->half_edge[1])))
            return s;
    return NULL;
}

static bool note_repair(const vf_move *move, vf_vec2 place) {
    const vf_web *web = move->web;
    const vf_snap_rules *snap = web->limits->snap;
    const vf_web_edge *edge = vf_web_edge_of(web, web->vertices.at[move->vertex[0]].first);
    vf_repair repair = {move->is_split ? VF_REPAIR_T_JUNCTION : VF_REPAIR_SNAPPED,
                        .feature = edge->label[edge->label[0] < 0]};
    bool is_repair = move->bridge < 0 && move->vertex[0] != move->vertex[1];
    if (vf_move_closed_sliver(move)) {
        repair.kind = VF_REPAIR_SLIVER;
        is_repair = true;
    }
    if (!is_repair || !web->repairs || !vf_web_is_border(edge))
        return true;
    repair.where = vf_surface_xy(&web->linework->surface, vf_web_point(web, place));
    return vf_repair_note(web->limits->run, snap->settings, web->repairs, repair);
}

static void wake(vf_web_vertex *vertex) {
    vertex->is_awake = true;
    vertex->is_alone = false;
}

bool vf_move_make(vf_move *move, vf_vec2 place) {
    vf_web *web = move->web;
    double spent = spent_after(move, place);
    web->most_spent = vf_max(web->most_spent, spent);
    if (move->area)
        move->area[web->limits->zone_count] -= vf_move_gain(move, VF_NO_FEATURE, place);
    for (size_t i = 0; i < vf_move_sweep_count(move); i++) {
        int32_t h = vf_move_sweep(move, i);
        if (h < 0)
            continue;
        double area = vf_swept_area(web, h, place);
        for (int side = 0; move->area && side < 2; side++)
            if (vf_web_left(web, h ^ side) >= 0)
                move->area[vf_web_left(web, h ^ side)] += side ? area : -area;
        vf_web_edge *edge = vf_web_edge_of(web, h);
        edge->spent = vf_max(edge->spent, spent);
        edge->has_moved |= vf_is_tilted(web, h, place);
    }
    for (size_t i = 0; i < move->roused.count; i++)
        wake(&web->vertices.at[move->roused.at[i]]);
    for (const vf_spoke *s = move->spokes.at; s < move->spokes.at + move->spokes.count; s++)
        VF_EACH_LEAVING(web, s->end, h)
    vf_web_edge_of(web, h)->is_stuck = false;
    vf_web_vertex *kept = &web->vertices.at[move->vertex[1]];
    wake(kept);
    kept->is_loose &= web->vertices.at[move->vertex[0]].is_loose;
    return note_repair(move, place) && vf_web_merge(web, move->vertex[0], move->vertex[1], place);
}
