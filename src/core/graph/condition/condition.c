/* The order of the moves. The range within which things crowd each other doubles from stage to
 * stage, so the finest detail goes first and each move has few neighbours to mind. What is nearer
 * than the tolerance is joined wherever that is allowed. Any other move must pay. */
#include "core/graph/condition/move.h"
#include "core/model/fit.h"

/* In sizes: the distance between vertices that leaves the cells their size, ... */
#define VERTEX_RANGE 0.8
/* ... and that from a vertex to an edge, which is less since a corridor shares its sites. */
#define EDGE_RANGE 0.25
/* So many other vertices within the range are more than the cells can follow. One short edge among
 * long ones is not, unless the tolerance was given and so is there to be used. */
#define CROWD 4
#define CROWD_IF_GIVEN 2 /* one short edge among long ones */
#define CROWD_RANGE 0.6  /* in sizes: an edge that is shorter makes its cells smaller */
/* So is a run of this many edges of a chain that are on average shorter than so many sizes: there
 * is then hardly a cell between one bend and the next. */
#define RUN 4
#define RUN_EDGE 1.25      /* in sizes */
#define LOOSENING_PASSES 3 /* a run of short edges beside a crowd is loose for so many */
#define MOST_STAGES 24     /* they then begin below what doubles can tell apart in a mesh */
#define MOST_SWEEPS 8      /* of a stage; nearly all is done in three */
#define LAST_SWEEPS 12     /* in which vertices also move apart, by small steps */
#define LEAST_GAIN 0.02    /* in cells, so that those steps come to an end */
#define MOST_CONTACTS 4    /* that a vertex tries to join, the nearest first */
#define MOST_PLACES 40     /* for one move: two rings of eight, and where its edges' lines cross */
#define FUNNEL_LENGTH 0.7  /* in sizes: enough for one cell */

typedef struct offer {
    vf_vec2 place;
    double cost;
} offer;

/* A vertex or an edge that crowds a vertex. */
typedef struct contact {
    int32_t vertex, edge; /* one of them is -1 */
    double distance;
} contact;

typedef struct conditioner {
    vf_limits limits;
    vf_web web;
    vf_move move;
    double range; /* of this stage, in sizes */
    bool insists; /* on joining what is within the tolerance */
    bool spreads; /* vertices also move apart */
    size_t moves;
    offer offers[MOST_PLACES];
    int offer_count;
} conditioner;

static vf_web_vertex *vertex_at(const conditioner *c, int32_t vertex) {
    return &c->web.vertices.at[vertex];
}

static double tolerance_at(const conditioner *c, int32_t vertex) {
    return vf_limits_tolerance(&c->limits, vertex_at(c, vertex)->size);
}

static vf_ranges ranges_at(const conditioner *c, int32_t vertex) {
    double size = vertex_at(c, vertex)->size;
    return (vf_ranges){c->range * size, vf_min(c->range, EDGE_RANGE) * size, size};
}

static bool is_free(const conditioner *c, int32_t vertex) {
    return vertex_at(c, vertex)->is_loose && !vf_web_is_firm(&c->web, vertex);
}

/* ---- One move ---- */

static void add_offer(conditioner *c, vf_vec2 place) {
    if (c->offer_count < MOST_PLACES)
        c->offers[c->offer_count++].place = place;
}

static void offer_ring(conditioner *c, vf_vec2 centre, vf_vec2 way, double radius) {
    static const vf_vec2 compass[] = {{1, 0},  {0.7, 0.7},   {0, 1},  {-0.7, 0.7},
                                      {-1, 0}, {-0.7, -0.7}, {0, -1}, {0.7, -0.7}};
    way = vf_scale(way, radius / vf_length(way));
    for (int i = 0; i < 8; i++)
        add_offer(c, vf_moved(vf_moved(centre, way, compass[i].x), vf_left_of(way), compass[i].y));
}

static void offer_crossing(conditioner *c, vf_vec2 a, vf_vec2 way, vf_vec2 b, vf_vec2 other_way,
                           vf_circle within) {
    vf_vec2 place = vf_moved(a, way, vf_cross(vf_sub(b, a), other_way) / vf_cross(way, other_way));
    if (vf_distance(place, within.centre) <= within.radius)
        add_offer(c, place);
}

static vf_vec2 way_of(const conditioner *c, int32_t half_edge) {
    return vf_sub(vf_web_start(&c->web, half_edge ^ 1), vf_web_start(&c->web, half_edge));
}

/* For an edge of a chain: places that leave both sides their areas, after Kronenfeld and others. */
static void offer_same_areas(conditioner *c, vf_circle within) {
    const vf_spoke *spoke = c->move.spokes.at;
    vf_vec2 before = vertex_at(c, spoke[0].end)->xy;
    vf_vec2 chord = vf_sub(vertex_at(c, spoke[1].end)->xy, before);
    double gained = vf_swept_area(&c->web, spoke[1].half_edge[0], within.centre) -
                    vf_swept_area(&c->web, spoke[0].half_edge[0], within.centre);
    vf_vec2 level = vf_moved(within.centre, vf_left_of(chord), -2 * gained / vf_dot(chord, chord));
    offer_crossing(c, level, chord, level, vf_left_of(chord), within);
    for (int k = 0; k < 2; k++)
        offer_crossing(c, vf_web_start(&c->web, spoke[k].half_edge[0]),
                       way_of(c, spoke[k].half_edge[0]), level, chord, within);
}

/* Where edges of the two would cross if they went on, so that neither need turn. */
static void offer_crossings(conditioner *c, vf_circle within) {
    const vf_web *web = &c->web;
    VF_EACH_LEAVING(web, c->move.vertex[0], g)
    VF_EACH_LEAVING(web, c->move.vertex[1], h)
    if (g != c->move.bridge && (h ^ 1) != c->move.bridge)
        offer_crossing(c, vf_web_start(web, g), way_of(c, g), vf_web_start(web, h), way_of(c, h),
                       within);
}

/* Makes the move to the cheapest offer that costs under `most` and is allowed. */
static bool take_offer(conditioner *c, vf_ranges ranges, double most) {
    for (int i = 0; i < c->offer_count; i++)
        c->offers[i].cost = vf_cost_after(&c->move, ranges, c->offers[i].place, most);
    for (;;) {
        offer *best = NULL;
        for (offer *o = c->offers; o < c->offers + c->offer_count; o++)
            best = o->cost < (best ? best->cost : most) ? o : best;
        if (!best)
            return false;
        if (vf_move_is_allowed(&c->move, best->place)) {
            c->moves++;
            return vf_move_make(&c->move, best->place);
        }
        best->cost = INFINITY;
    }
}

static bool try_merge(conditioner *c, int32_t one, int32_t other, bool is_split) {
    vf_vec2 a = vertex_at(c, one)->xy, b = vertex_at(c, other)->xy;
    vf_ranges ranges = ranges_at(c, one);
    double distance = vf_distance(a, b), tolerance = tolerance_at(c, one);
    double step = vf_min(tolerance, ranges.vertex / 2);
    vf_circle within = {vf_moved(a, vf_sub(b, a), 0.5), distance / 2 + step};
    if (!vf_move_begin(&c->move, one, other, ranges.vertex + step) || vf_move_cuts_zone(&c->move))
        return false;
    /* A loose end of a wall's bank may go, but only along the wall. */
    bool may_go[2];
    for (int k = 0; k < 2; k++)
        may_go[k] = is_free(c, c->move.vertex[k]) || (vertex_at(c, c->move.vertex[k])->is_loose &&
                                                      vf_web_is_firm(&c->web, c->move.vertex[!k]));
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
    if (are_free && c->move.bridge >= 0 && vf_web_degree(&c->web, one) == 2 &&
        vf_web_degree(&c->web, other) == 2 && c->move.spokes.count == 2)
        offer_same_areas(c, within);
    if (are_free && distance > 2 * ranges.vertex / 3 && step == tolerance) {
        for (int i = 0; i < 15; i++)
            add_offer(c, vf_moved(vf_moved(a, vf_sub(b, a), 0.5 * (i % 3)),
                                  vf_left_of(vf_sub(b, a)), (i / 3 - 2) * 0.45 * step / distance));
    } else if (are_free && step == tolerance) {
        offer_ring(c, within.centre, vf_sub(b, a), step / 2);
        offer_ring(c, within.centre, vf_sub(b, a), step);
    }
    bool insists = c->insists && distance <= tolerance;
    return take_offer(c, ranges,
                      insists ? INFINITY : vf_cost_before(&c->move, ranges, is_split) - LEAST_GAIN);
}

static bool try_snap(conditioner *c, int32_t vertex, int32_t edge) {
    vf_vec2 a = vf_web_start(&c->web, 2 * edge), b = vf_web_start(&c->web, 2 * edge + 1);
    vf_vec2 foot = vf_nearest_on_segment(a, b, vertex_at(c, vertex)->xy);
    if (vf_min(vf_distance(foot, a), vf_distance(foot, b)) <= c->limits.noise)
        return false;
    int32_t added = vf_web_split(&c->web, edge, foot);
    if (added < 0)
        return false;
    bool is_made = try_merge(c, vertex, added, true);
    if (!is_made && !vf_failed(c->limits.run))
        vf_web_unsplit(&c->web);
    return is_made;
}

static bool try_shift(conditioner *c, int32_t vertex) {
    vf_ranges ranges = ranges_at(c, vertex);
    vf_vec2 from = vertex_at(c, vertex)->xy;
    double step = tolerance_at(c, vertex) * 0.8, slide = ranges.size / 8;
    if (!is_free(c, vertex) ||
        !vf_move_begin(&c->move, vertex, vertex, ranges.vertex + vf_max(step, slide)))
        return false;
    c->offer_count = 0;
    offer_ring(c, from, way_of(c, vertex_at(c, vertex)->first), step);
    offer_ring(c, from, way_of(c, vertex_at(c, vertex)->first), step / 3);
    VF_EACH_LEAVING(&c->web, vertex, h)
    for (int i = 0; i < 4; i++)
        add_offer(c, vf_moved(from, way_of(c, h),
                              (double[]){1, -1, 0.3, -0.3}[i] * slide / vf_length(way_of(c, h))));
    return take_offer(c, ranges, vf_cost_before(&c->move, ranges, false) - LEAST_GAIN);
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
static int find_contacts(const conditioner *c, int32_t vertex, vf_ranges ranges, contact *list) {
    const vf_web *web = &c->web;
    vf_vec2 p = vertex_at(c, vertex)->xy;
    bool is_firm = vf_web_is_firm(web, vertex);
    int count = 0;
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

/* Two things that both move can meet from twice the tolerance. But a gap beyond the end of a line
 * that is wider than the tolerance was meant. */
static bool may_join(const conditioner *c, int32_t vertex, contact other) {
    if (other.vertex >= 0 && vf_web_between(&c->web, vertex, other.vertex) >= 0)
        return true;
    bool is_end = vf_web_degree(&c->web, vertex) == 1 ||
                  (other.vertex >= 0 && vf_web_degree(&c->web, other.vertex) == 1);
    return other.distance / (other.edge >= 0 ? 2 : 1) <= (is_end ? 1 : 2) * tolerance_at(c, vertex);
}

/* A vertex in a chain that hardly turns there may go, however long its edges are. */
static bool try_dropping(conditioner *c, int32_t vertex) {
    int32_t h = vertex_at(c, vertex)->first, other = vf_web_next(&c->web, h);
    if (vf_web_degree(&c->web, vertex) != 2)
        return false;
    h = vf_length(way_of(c, h)) < vf_length(way_of(c, other)) ? h : other;
    return vf_length(way_of(c, h)) >= ranges_at(c, vertex).vertex &&
           try_merge(c, vertex, vf_web_origin(&c->web, h ^ 1), false);
}

static void treat(conditioner *c, int32_t vertex) {
    contact list[MOST_CONTACTS];
    int count = find_contacts(c, vertex, ranges_at(c, vertex), list);
    for (int i = 0; i < count && !vf_failed(c->limits.run); i++)
        if (may_join(c, vertex, list[i]) &&
            (list[i].edge >= 0 ? try_snap(c, vertex, list[i].edge)
                               : try_merge(c, vertex, list[i].vertex, false)))
            return;
    if (c->range == VERTEX_RANGE && !vf_failed(c->limits.run))
        (void)(try_dropping(c, vertex) || (c->spreads && count > 0 && try_shift(c, vertex)));
}

/* ---- All vertices ---- */

/* It takes the vertices in a scattered order, so that a long edge beside many is cut in halves. */
static bool sweep(conditioner *c) {
    size_t count = c->web.vertices.count, stride = 1;
    while (stride < count)
        stride *= 4;
    size_t steps = 0;
    for (; stride > 0; stride /= 2)
        for (size_t v = stride - 1; v < count; v += 2 * stride) {
            vf_web_vertex *own = vertex_at(c, (int32_t)v);
            if (own->first < 0 || !own->is_loose || !own->is_awake)
                continue;
            own->is_awake = false;
            treat(c, (int32_t)v);
            if (vf_failed(c->limits.run) || !vf_poll_at(c->limits.run, 16 * steps++))
                return false;
        }
    return true;
}

static bool run_stage(conditioner *c, double range, int sweeps) {
    c->range = range;
    for (size_t v = 0; v < c->web.vertices.count; v++)
        c->web.vertices.at[v].is_awake = true;
    for (; sweeps > 0; sweeps--) {
        c->moves = 0;
        if (!sweep(c))
            return false;
        if (c->moves == 0)
            break;
        if (!vf_web_index(&c->web))
            return false;
    }
    return true;
}

/* Whether there is more round a vertex than the cells can follow. With `by_loose`, a loose vertex
 * within range is enough. What lies far outside the zones needs no cells. */
static bool is_detail(conditioner *c, int32_t vertex, bool by_loose) {
    vf_web *web = &c->web;
    vf_vec2 p = vertex_at(c, vertex)->xy;
    double range = CROWD_RANGE * vertex_at(c, vertex)->size, tolerance = tolerance_at(c, vertex);
    int room = vf_limits_keep_zones(&c->limits) ? CROWD : CROWD_IF_GIVEN;
    bool has_cells = false;
    vertex_at(c, vertex)->seen = ++web->searches;
    vf_web_search search;
    vf_web_search_begin(&search, web, p, p, range);
    for (int32_t e; !(has_cells && room <= 0) && (e = vf_web_search_next(&search)) >= 0;) {
        const vf_web_edge *edge = &web->edges.at[e];
        has_cells |= edge->label[0] >= 0 || edge->label[1] >= 0;
        for (int k = 0; k < 2; k++) {
            vf_web_vertex *end = vertex_at(c, edge->origin[k]);
            double distance = vf_distance(p, end->xy);
            if (end->seen != web->searches && distance < range)
                room -= distance < tolerance || (by_loose && end->is_loose) ? CROWD : 1;
            end->seen = web->searches;
        }
        if (edge->origin[0] != vertex && edge->origin[1] != vertex &&
            vf_distance_beside(vf_web_start(web, 2 * e), vf_web_start(web, 2 * e + 1), p) <
                tolerance)
            room = 0;
    }
    return has_cells && room <= 0;
}

/* The half-edge that follows in a chain, or -1. */
static int32_t onwards(const vf_web *web, int32_t half_edge) {
    int32_t one = web->vertices.at[vf_web_origin(web, half_edge ^ 1)].first;
    int32_t other = vf_web_next(web, one);
    return other < 0 || vf_web_next(web, other) >= 0 ? -1 : one == (half_edge ^ 1) ? other : one;
}

static void loosen_run(conditioner *c, int32_t first) {
    const vf_web *web = &c->web;
    int32_t run[RUN], count = 0;
    double length = 0;
    for (int32_t h = first; h >= 0 && count < RUN; h = onwards(web, h)) {
        length += vf_length(way_of(c, h)) / vertex_at(c, vf_web_origin(web, h))->size;
        run[count++] = h;
    }
    bool has_cells = vf_web_left(web, first) >= 0 || vf_web_left(web, first ^ 1) >= 0;
    for (int i = 0; has_cells && count == RUN && length < RUN * RUN_EDGE && i < 2 * RUN; i++)
        vertex_at(c, vf_web_origin(web, run[i / 2] ^ (i % 2)))->is_loose = true;
}

static bool loosen(conditioner *c) {
    for (int32_t h = 0; h < 2 * (int32_t)c->web.edges.count; h++)
        loosen_run(c, h);
    for (int pass = 0; pass <= LOOSENING_PASSES; pass++)
        for (int32_t v = 0; v < (int32_t)c->web.vertices.count; v++) {
            if (vertex_at(c, v)->first >= 0 && !vertex_at(c, v)->is_loose)
                vertex_at(c, v)->is_loose = is_detail(c, v, pass > 0);
            if (!vf_poll_at(c->limits.run, (size_t)v))
                return false;
        }
    return true;
}

/* Cuts both sides of a sharp corner, which gives the moves something to work on: where the sides
 * are nearly the tolerance apart, to be joined, or else one cell from the tip, to be parted. */
static bool cut_corner(conditioner *c, int32_t g, int32_t h, bool to_join) {
    vf_web *web = &c->web;
    int32_t tip = vf_web_origin(web, g);
    const vf_web_edge *one = vf_web_edge_of(web, g), *other = vf_web_edge_of(web, h);
    vf_vec2 ways[2] = {way_of(c, g), way_of(c, h)};
    double sine = vf_acute_sine(ways[0], ways[1]), size = vertex_at(c, tip)->size;
    int32_t inside = vf_web_left(web, vf_cross(ways[0], ways[1]) > 0 ? g : h);
    bool has_cells =
        one->label[0] >= 0 || one->label[1] >= 0 || other->label[0] >= 0 || other->label[1] >= 0;
    bool is_as_drawn = vf_limits_keep_zones(&c->limits) && inside >= 0 && vf_web_is_border(one) &&
                       vf_web_is_border(other) && !vertex_at(c, tip)->is_loose;
    double along = to_join ? 0.9 * tolerance_at(c, tip) / sine : FUNNEL_LENGTH * size;
    if (sine >= VF_SHARP_CORNER || !has_cells || is_as_drawn || (one->is_firm && other->is_firm) ||
        (to_join && along < FUNNEL_LENGTH * size))
        return true;
    for (int k = 0; k < 2; k++) {
        double length = vf_length(ways[k]);
        if (length > along + FUNNEL_LENGTH * size / 2 &&
            vf_web_split(web, (k ? h : g) >> 1,
                         vf_moved(vertex_at(c, tip)->xy, ways[k], along / length)) < 0)
            return false;
    }
    return true;
}

static bool cut_corners(conditioner *c, bool to_join) {
    VF_LIST(int32_t) ends = {0};
    vf_run *run = c->limits.run;
    bool ok = true;
    for (int32_t v = 0, count = (int32_t)c->web.vertices.count; ok && v < count; v++) {
        VF_EACH_LEAVING(&c->web, v, g)
        for (int32_t h = vf_web_next(&c->web, g); h >= 0; h = vf_web_next(&c->web, h))
            if (vf_acute_sine(way_of(c, g), way_of(c, h)) < VF_SHARP_CORNER)
                ok = ok && VF_PUSH(run, ends, g) && VF_PUSH(run, ends, h);
        /* A half-edge that has been cut may have left the vertex. */
        for (size_t i = 0; ok && i < ends.count; i += 2)
            if (vf_web_origin(&c->web, ends.at[i]) == v &&
                vf_web_origin(&c->web, ends.at[i + 1]) == v)
                ok = cut_corner(c, ends.at[i], ends.at[i + 1], to_join);
        ends.count = 0;
    }
    free(ends.at);
    return ok && vf_web_index(&c->web);
}

/* The first has a range of about the shortest edges. */
static int count_stages(const conditioner *c) {
    size_t shorter[MOST_STAGES + 1] = {0};
    for (int32_t h = 0; h < 2 * (int32_t)c->web.edges.count; h += 2) {
        double range = VERTEX_RANGE * vertex_at(c, vf_web_origin(&c->web, h))->size;
        double length = vf_length(way_of(c, h));
        for (int stage = 0; stage <= MOST_STAGES && length < ldexp(range, -stage); stage++)
            shorter[stage]++;
    }
    int stages = MOST_STAGES;
    while (stages > 5 && shorter[stages] < c->web.edges.count / 20 + 1)
        stages--;
    return stages;
}

static bool run_stages(conditioner *c) {
    c->insists = true;
    if (!loosen(c) || !cut_corners(c, true))
        return false;
    for (int stage = count_stages(c); stage >= 0; stage--)
        if (!run_stage(c, ldexp(VERTEX_RANGE, -stage), MOST_SWEEPS))
            return false;
    c->insists = false;
    c->spreads = true;
    return run_stage(c, VERTEX_RANGE, LAST_SWEEPS) && cut_corners(c, false) &&
           run_stage(c, VERTEX_RANGE, LAST_SWEEPS);
}

static bool settle(vf_run *run, vf_linework *linework, const vf_source *source,
                   const vf_snap_rules *snap) {
    vf_label_rules label = {&source->shapes, snap->settings, NULL, 0};
    return vf_linework_node(run, linework, snap) && vf_linework_label(run, linework, &label);
}

bool vf_linework_condition(vf_run *run, vf_linework *linework, const vf_source *source,
                           const vf_conditions *conditions, const vf_snap_rules *snap) {
    conditioner c = {.limits = {run, conditions, snap->reach}};
    size_t zones = source->shapes.feature_count, links = linework->links.count;
    c.web.limits = &c.limits;
    c.move = (vf_move){&c.web, .area = VF_NEW(run, double, zones + 1)};
    bool ok = c.move.area && vf_limits_build(&c.limits, linework, zones) &&
              (!source->lines || vf_join_ends(&c.limits, &source->lines->shapes, linework)) &&
              (linework->links.count == links || settle(run, linework, source, snap));
    for (size_t zone = 0; ok && zone <= zones; zone++)
        c.move.area[zone] = c.limits.area[zone];
    ok = ok && vf_web_load(&c.web, linework) && run_stages(&c) && vf_web_store(&c.web, linework) &&
         settle(run, linework, source, snap);
    free(c.move.area);
    vf_move_free(&c.move);
    vf_web_free(&c.web);
    vf_limits_free(&c.limits);
    return ok;
}
