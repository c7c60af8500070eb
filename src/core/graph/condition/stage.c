#include "core/graph/condition/stage.h"

#include <string.h>

#include "core/model/fit.h"

/* In sizes: the range of an edge, which is less than a vertex's since a corridor shares its sites.
 */
#define EDGE_RANGE 0.25
#define MOST_SWEEPS 8   /* of a stage; nearly all is done in three */
#define LAST_SWEEPS 12  /* in which vertices also move apart, by small steps */
#define LEAST_GAIN 0.02 /* in cells, so that those steps come to an end */
#define CURVE_GAIN                                                                                 \
    0.8 /* where the edges are long enough already, so that a curve keeps its shape */
#define MOST_CONTACTS 4 /* that a vertex tries to join, the nearest first */
#define MOST_PLACES 40  /* for one move: two rings of eight, and where its edges' lines cross */
/* Where long edges lie densely, each move has very many to mind. So a stage may take only so many
 * steps of searching, ... */
#define FREE_STEPS 2e8
#define STEPS_PER_VISIT 2000 /* ... and these for each vertex, which keeps the work linear */

#define THIN_WEDGE 0.02 /* radians: a wider one takes few sites */
#define BETWEEN                                                                                    \
    12 /* steps from one vertex to the other: each is under a sixth of the tolerance               \
        */
#define EDGES_PER_MOVE 20 /* fewer moves leave the tree good enough */

typedef struct offer {
    vf_vec2 place;
    double cost;
} offer;

/* A vertex or an edge that crowds a vertex. */
typedef struct contact {
    int32_t vertex, edge; /* one of them is -1 */
    double distance;
} contact;

typedef struct stage {
    vf_web *web;
    vf_move *move;
    vf_stage_rules rules;
    double allowed_steps;
    size_t moves;
    offer offers[MOST_PLACES];
    int offer_count;
} stage;

static vf_web_vertex *vertex_at(const stage *c, int32_t vertex) {
    return &c->web->vertices.at[vertex];
}

static double tolerance_at(const stage *c, int32_t vertex) {
    return vf_limits_tolerance(c->web->limits, vertex_at(c, vertex)->size);
}

static bool is_for_mesh(const stage *c) {
    return c->move->area != NULL;
}

/* For a fit, an edge crowds a vertex as far as they can meet. */
static vf_ranges ranges_at(const stage *c, int32_t vertex) {
    double size = vertex_at(c, vertex)->size;
    double range = c->rules.range * size;
    return (vf_ranges){
        range, vf_min(range, is_for_mesh(c) ? EDGE_RANGE * size : 2 * c->web->limits->widest),
        size};
}

static bool is_free(const stage *c, int32_t vertex) {
    return vertex_at(c, vertex)->is_loose && !vf_web_is_firm(c->web, vertex);
}

/* ---- One move ---- */

static void add_offer(stage *c, vf_vec2 place) {
    if (c->offer_count < MOST_PLACES)
        c->offers[c->offer_count++].place = place;
}

static void offer_ring(stage *c, vf_vec2 centre, vf_vec2 way, double radius) {
    static const vf_vec2 compass[] = {{1, 0},  {0.7, 0.7},   {0, 1},  {-0.7, 0.7},
                                      {-1, 0}, {-0.7, -0.7}, {0, -1}, {0.7, -0.7}};
    way = vf_scale(way, radius / vf_length(way));
    for (int i = 0; i < 8; i++)
        add_offer(c, vf_moved(vf_moved(centre, way, compass[i].x), vf_left_of(way), compass[i].y));
}

/* Across the ends and the middle of a long edge, up to nearly the step to each side. */
static void offer_beside(stage *c, vf_vec2 a, vf_vec2 b, double step) {
    vf_vec2 span = vf_sub(b, a);
    for (int across = -2; across <= 2; across++)
        for (int along = 0; along <= 2; along++)
            add_offer(c, vf_moved(vf_moved(a, span, 0.5 * along), vf_left_of(span),
                                  across * 0.45 * step / vf_distance(a, b)));
}

static void offer_crossing(stage *c, vf_vec2 a, vf_vec2 way, vf_vec2 b, vf_vec2 other_way,
                           vf_circle within) {
    vf_vec2 place = vf_moved(a, way, vf_cross(vf_sub(b, a), other_way) / vf_cross(way, other_way));
    if (vf_distance(place, within.centre) <= within.radius)
        add_offer(c, place);
}

/* For an edge of a chain: places that leave both sides their areas, after Kronenfeld and others. */
static void offer_same_areas(stage *c, vf_circle within) {
    const vf_spoke *spoke = c->move->spokes.at;
    vf_vec2 before = vf_web_xy(c->web, spoke[0].end);
    vf_vec2 chord = vf_sub(vf_web_xy(c->web, spoke[1].end), before);
    double gained = vf_swept_area(c->web, spoke[1].half_edge[0], within.centre) -
                    vf_swept_area(c->web, spoke[0].half_edge[0], within.centre);
    vf_vec2 level = vf_moved(within.centre, vf_left_of(chord), -2 * gained / vf_dot(chord, chord));
    offer_crossing(c, level, chord, level, vf_left_of(chord), within);
    for (int k = 0; k < 2; k++)
        offer_crossing(c, vf_web_start(c->web, spoke[k].half_edge[0]),
                       vf_web_way(c->web, spoke[k].half_edge[0]), level, chord, within);
}

/* Where edges of the two would cross if they went on, so that neither need turn. */
static void offer_crossings(stage *c, vf_circle within) {
    const vf_web *web = c->web;
    VF_EACH_LEAVING(web, c->move->vertex[0], g)
    VF_EACH_LEAVING(web, c->move->vertex[1], h)
    if (g != c->move->bridge && (h ^ 1) != c->move->bridge)
        offer_crossing(c, vf_web_start(web, g), vf_web_way(c->web, g), vf_web_start(web, h),
                       vf_web_way(c->web, h), within);
}

/* In a fit the band refuses nearly all, and is quicker to ask than what lies round about. */
static void sift_offers(stage *c) {
    vf_move *move = c->move;
    vf_box box =
        vf_box_around(vf_web_xy(c->web, move->vertex[0]), vf_web_xy(c->web, move->vertex[1]), 0);
    for (size_t i = 0; i < move->spokes.count; i++)
        box = vf_box_with(box, vf_web_xy(c->web, move->spokes.at[i].end));
    for (int i = 0; i < c->offer_count; i++)
        box = vf_box_with(box, c->offers[i].place);
    vf_band_focus(&move->band, &c->web->chart, box);
    if (is_for_mesh(c))
        return;
    int first = 0;
    while (first < c->offer_count && !vf_move_is_in_band(move, c->offers[first].place))
        first++;
    c->offer_count -= first;
    memmove(c->offers, c->offers + first, (size_t)c->offer_count * sizeof *c->offers);
}

/* Whether the edges lie in the shard, as they are and after any offer. */
static bool stays_in_shard(const stage *c) {
    const vf_web *web = c->web;
    for (int k = 0; k < 2; k++)
        VF_EACH_LEAVING(web, c->move->vertex[k], h) {
            if (vf_web_edge_of(web, h)->is_foreign)
                return false;
            for (int i = 0; i < c->offer_count; i++)
                if (!vf_web_bounds_hold(web, vf_web_point(web, c->offers[i].place),
                                        vertex_at(c, vf_web_origin(web, h ^ 1))->at))
                    return false;
        }
    return true;
}

/* Makes the move to the cheapest offer that costs under `most` and is allowed. */
static bool take_offer(stage *c, vf_ranges ranges, double most) {
    c->web->steps += (size_t)c->offer_count * c->move->roused.count;
    for (int i = 0; i < c->offer_count; i++)
        c->offers[i].cost = vf_cost_after(c->move, ranges, c->offers[i].place, most);
    for (;;) {
        offer *best = NULL;
        for (offer *o = c->offers; o < c->offers + c->offer_count; o++)
            best = o->cost < (best ? best->cost : most) ? o : best;
        if (!best)
            return false;
        if (vf_move_is_allowed(c->move, best->place)) {
            c->moves++;
            return vf_move_make(c->move, best->place);
        }
        best->cost = INFINITY;
    }
}

/* Whether two edges would become a sharp wedge that is too wide to be closed at its other end. Its
 * tip takes far more sites than a channel does. */
static bool leaves_wedge(const vf_move *move) {
    const vf_web *web = move->web;
    const vf_spoke *end = move->spokes.at + move->spokes.count;
    for (const vf_spoke *s = move->spokes.at; s < end; s++)
        for (const vf_spoke *t = s + 1; t < end && s->half_edge[1] < 0; t++) {
            if (vf_web_origin(web, s->half_edge[0]) == vf_web_origin(web, t->half_edge[0]))
                continue;
            int32_t g = s->half_edge[0], h = t->half_edge[0];
            double gap = vf_min(vf_distance_beside(vf_web_start(web, g), vf_web_start(web, g ^ 1),
                                                   vf_web_start(web, h ^ 1)),
                                vf_distance_beside(vf_web_start(web, h), vf_web_start(web, h ^ 1),
                                                   vf_web_start(web, g ^ 1)));
            gap = vf_min(gap, vf_distance(vf_web_start(web, g ^ 1), vf_web_start(web, h ^ 1)));
            double spent = vf_web_edge_of(web, g)->spent + vf_web_edge_of(web, h)->spent;
            if (vf_acute_sine(vf_web_way(web, g), vf_web_way(web, h)) < THIN_WEDGE &&
                gap > vf_max(2 * web->limits->widest - spent, web->limits->conditions->tolerance))
                return true;
        }
    return false;
}

static bool try_merge(stage *c, int32_t one, int32_t other, bool is_split) {
    vf_vec2 a = vf_web_xy(c->web, one), b = vf_web_xy(c->web, other);
    vf_ranges ranges = ranges_at(c, one);
    double distance = vf_distance(a, b), tolerance = tolerance_at(c, one);
    double step = vf_min(tolerance, ranges.vertex / 2);
    vf_circle within = {vf_moved(a, vf_sub(b, a), 0.5), distance / 2 + step};
    if (!vf_move_begin(c->move, one, other, is_split) ||
        (c->move->bridge >= 0 && vf_web_edge_of(c->web, c->move->bridge)->is_stuck) ||
        vf_move_cuts_zone(c->move) ||
        (!is_for_mesh(c) && distance > VF_ROUNDED_APART * tolerance && leaves_wedge(c->move)))
        return false;
    /* A loose end of a wall's bank may go, but only along the wall. */
    bool may_go[2];
    for (int k = 0; k < 2; k++)
        may_go[k] = is_free(c, c->move->vertex[k]) || (vertex_at(c, c->move->vertex[k])->is_loose &&
                                                       vf_web_is_firm(c->web, c->move->vertex[!k]));
    c->offer_count = 0;
    if (may_go[0])
        add_offer(c, b);
    if (may_go[1])
        add_offer(c, a);
    bool are_free = is_free(c, one) && is_free(c, other);
    if (are_free || (is_split && may_go[0]))
        offer_crossings(c, within);
    if (are_free)
        add_offer(c, within.centre);
    /* Where a bank has moved before, only a narrow stretch between the two may be left. */
    for (int i = 1; are_free && !is_for_mesh(c) && distance < 2 * tolerance && i < BETWEEN; i++)
        if (2 * i != BETWEEN)
            add_offer(c, vf_moved(a, vf_sub(b, a), (double)i / BETWEEN));
    if (are_free && c->move->bridge >= 0 && vf_web_degree(c->web, one) == 2 &&
        vf_web_degree(c->web, other) == 2 && c->move->spokes.count == 2)
        offer_same_areas(c, within);
    /* Places all round gain a fit less than they take. */
    bool looks_round = are_free && is_for_mesh(c) && step == tolerance;
    if (looks_round && distance > 2 * ranges.vertex / 3) {
        offer_beside(c, a, b, step);
    } else if (looks_round) {
        offer_ring(c, within.centre, vf_sub(b, a), step / 2);
        offer_ring(c, within.centre, vf_sub(b, a), step);
    }
    /* Junctions that rounding has parted meet half way, which keeps them clean. */
    if (c->rules.spares_junctions && are_free && c->move->bridge >= 0 &&
        distance < VF_ROUNDED_APART * tolerance && vf_is_drawn_junction(c->web, one) &&
        vf_is_drawn_junction(c->web, other)) {
        c->offer_count = 0;
        add_offer(c, within.centre);
    }
    sift_offers(c);
    if (c->offer_count == 0 && c->move->bridge >= 0 && !is_for_mesh(c) && !is_split)
        vf_web_edge_of(c->web, c->move->bridge)->is_stuck = true;
    if (!stays_in_shard(c)) {
        vertex_at(c, one)->is_put_off = true;
        return false;
    }
    if (c->offer_count == 0 || !vf_move_look_round(c->move, ranges.vertex + step))
        return false;
    /* For a fit, every edge that goes is a gain. */
    bool insists =
        !c->rules.spreads && (distance <= tolerance || (!is_for_mesh(c) && c->move->bridge >= 0));
    return take_offer(c, ranges,
                      insists ? INFINITY
                              : vf_cost_before(c->move, ranges) -
                                    (distance < ranges.vertex ? LEAST_GAIN : CURVE_GAIN));
}

static bool try_snap(stage *c, int32_t vertex, int32_t edge) {
    vf_vec2 a = vf_web_start(c->web, 2 * edge), b = vf_web_start(c->web, 2 * edge + 1);
    vf_vec2 foot = vf_nearest_on_segment(a, b, vf_web_xy(c->web, vertex));
    if (vf_min(vf_distance(foot, a), vf_distance(foot, b)) <= c->web->limits->snap->reach)
        return false;
    int32_t added = vf_web_split(c->web, edge, foot);
    if (added < 0)
        return false;
    bool is_made = try_merge(c, vertex, added, true);
    if (!is_made && !vf_failed(c->web->limits->run))
        vf_web_unsplit(c->web);
    return is_made;
}

static bool try_shift(stage *c, int32_t vertex) {
    vf_ranges ranges = ranges_at(c, vertex);
    vf_vec2 from = vf_web_xy(c->web, vertex);
    double step = tolerance_at(c, vertex) * 0.8, slide = ranges.size / 8;
    if (!is_free(c, vertex) || !vf_move_begin(c->move, vertex, vertex, false) ||
        !vf_move_look_round(c->move, ranges.vertex + vf_max(step, slide)))
        return false;
    c->offer_count = 0;
    offer_ring(c, from, vf_web_way(c->web, vertex_at(c, vertex)->first), step);
    offer_ring(c, from, vf_web_way(c->web, vertex_at(c, vertex)->first), step / 3);
    VF_EACH_LEAVING(c->web, vertex, h)
    for (int i = 0; i < 4; i++)
        add_offer(c, vf_moved(from, vf_web_way(c->web, h),
                              (double[]){1, -1, 0.3, -0.3}[i] * slide /
                                  vf_length(vf_web_way(c->web, h))));
    sift_offers(c);
    return take_offer(c, ranges, vf_cost_before(c->move, ranges) - LEAST_GAIN);
}

/* ---- One vertex ---- */

static void add_contact(contact *list, int *count, contact next) {
    for (int i = 0; next.vertex >= 0 && i < *count; i++)
        if (list[i].vertex == next.vertex)
            return;
    int at = *count < MOST_CONTACTS ? (*count)++ : MOST_CONTACTS;
    for (; at > 0 && next.distance < list[at - 1].distance; at--)
        if (at < MOST_CONTACTS)
            list[at] = list[at - 1];
    if (at < MOST_CONTACTS)
        list[at] = next;
}

/* The nearest first. An edge counts as twice as far, so that its end is tried before a place next
 * to that. The banks of a wall are no contacts. */
static int find_contacts(const stage *c, int32_t vertex, vf_ranges ranges, contact *list) {
    vf_web *web = c->web;
    vf_vec2 p = vf_web_xy(c->web, vertex);
    bool is_firm = vf_web_is_firm(web, vertex);
    int count = 0;
    if (vertex_at(c, vertex)->is_alone) {
        VF_EACH_LEAVING(web, vertex, h) {
            contact end = {vf_web_origin(web, h ^ 1), -1, vf_length(vf_web_way(web, h))};
            if (end.distance < ranges.vertex)
                add_contact(list, &count, end);
        }
        return count;
    }
    vf_web_search search;
    vf_web_search_begin(&search, web, p, p, ranges.vertex);
    for (int32_t e; (e = vf_web_search_next(&search)) >= 0;) {
        const vf_web_edge *edge = &web->edges.at[e];
        bool is_own = edge->origin[0] == vertex || edge->origin[1] == vertex;
        if (is_firm && edge->is_firm && !is_own)
            continue;
        vf_vec2 ends[2] = {vf_web_start(web, 2 * e), vf_web_start(web, 2 * e + 1)};
        for (int k = 0; k < 2; k++)
            if (edge->origin[k] != vertex && vf_distance(p, ends[k]) < ranges.vertex)
                add_contact(list, &count, (contact){edge->origin[k], -1, vf_distance(p, ends[k])});
        double beside = is_own ? INFINITY : vf_distance_beside(ends[0], ends[1], p);
        if (beside < ranges.edge)
            add_contact(list, &count, (contact){-1, e, 2 * beside});
    }
    return count;
}

/* A gap beyond the end of a line that is wider than the tolerance was meant. */
static bool may_join(const stage *c, int32_t vertex, contact other) {
    if (other.vertex >= 0 && vf_web_between(c->web, vertex, other.vertex) >= 0)
        return true;
    bool is_end = vf_web_degree(c->web, vertex) == 1 ||
                  (other.vertex >= 0 && vf_web_degree(c->web, other.vertex) == 1);
    return other.distance / (other.edge >= 0 ? 2 : 1) <=
           (is_end ? 1 : VF_JOINING_RANGE) * tolerance_at(c, vertex);
}

/* A vertex in a chain that hardly turns there may go, however long its edges are. */
static bool try_dropping(stage *c, int32_t vertex) {
    int32_t h = vertex_at(c, vertex)->first, other = vf_web_next(c->web, h);
    if (vf_web_degree(c->web, vertex) != 2)
        return false;
    h = vf_length(vf_web_way(c->web, h)) < vf_length(vf_web_way(c->web, other)) ? h : other;
    return vf_length(vf_web_way(c->web, h)) >= ranges_at(c, vertex).vertex &&
           try_merge(c, vertex, vf_web_origin(c->web, h ^ 1), false);
}

static void treat(stage *c, int32_t vertex) {
    contact list[MOST_CONTACTS];
    vf_web_focus(c->web, vertex);
    if (c->rules.spares_junctions && vf_is_clean_junction(c->web, vertex)) {
        vertex_at(c, vertex)->is_loose = false;
        return;
    }
    int count = find_contacts(c, vertex, ranges_at(c, vertex), list);
    for (int i = 0; i < count && !vf_failed(c->web->limits->run); i++)
        if (may_join(c, vertex, list[i]) &&
            (list[i].edge >= 0 ? try_snap(c, vertex, list[i].edge)
                               : try_merge(c, vertex, list[i].vertex, false)))
            return;
    if (c->rules.range == VF_VERTEX_RANGE && !vf_failed(c->web->limits->run))
        (void)(try_dropping(c, vertex) || (c->rules.spreads && count > 0 && try_shift(c, vertex)));
}

/* ---- All vertices ---- */

static double steps_of(const vf_move *move) {
    return (double)(move->web->steps + move->band.steps);
}

/* It takes the vertices in a scattered order, so that a long edge beside many is cut in halves. */
static bool sweep(stage *c) {
    size_t count = c->web->vertices.count, stride = 1;
    while (stride < count)
        stride *= 4;
    size_t steps = 0;
    for (; stride > 0; stride /= 2)
        for (size_t v = stride - 1; v < count; v += 2 * stride) {
            vf_web_vertex *own = vertex_at(c, (int32_t)v);
            if (own->first < 0 || !own->is_loose || !own->is_awake)
                continue;
            own->is_awake = false;
            c->allowed_steps += STEPS_PER_VISIT;
            if (steps_of(c->move) <= c->allowed_steps)
                treat(c, (int32_t)v);
            else
                own->is_put_off = true;
            if (vf_failed(c->web->limits->run) || !vf_poll_at(c->web->limits->run, 16 * steps++))
                return false;
        }
    return true;
}

bool vf_run_stage(vf_move *move, vf_stage_rules rules) {
    vf_web *web = move->web;
    stage c = {web, move, rules,
               .allowed_steps = FREE_STEPS / (double)(rules.other_shards + 1) + steps_of(move)};
    for (size_t e = 0; e < web->edges.count; e++)
        web->edges.at[e].is_stuck = false;
    for (size_t v = 0; v < web->vertices.count; v++)
        web->vertices.at[v].is_awake = !rules.resumes || web->vertices.at[v].is_put_off;
    for (int sweeps = rules.spreads ? LAST_SWEEPS : MOST_SWEEPS; sweeps > 0; sweeps--) {
        c.moves = 0;
        if (!sweep(&c))
            return false;
        if (c.moves == 0)
            break;
        if (c.moves * EDGES_PER_MOVE > web->edges.count && !vf_web_index(web))
            return false;
    }
    return true;
}
