/* Detail: which vertices may move at all. The rest stay as they were drawn. */
#include "core/graph/condition/stage.h"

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
#define FUNNEL_LENGTH 0.7  /* in sizes: enough for one cell */

#define LEAST_SPENT 0.125 /* of the tolerance: an edge that has moved less is the source's own */

static vf_web_vertex *vertex_at(const vf_web *web, int32_t vertex) {
    return &web->vertices.at[vertex];
}

/* Whether there is more round a vertex than the cells can follow. With `by_loose`, a loose vertex
 * within range is enough. What lies far outside the zones needs no cells. */
static bool is_detail(vf_web *web, int32_t vertex, bool by_loose) {
    vf_vec2 p = vf_web_xy(web, vertex);
    double range = CROWD_RANGE * vertex_at(web, vertex)->size,
           tolerance = vf_limits_tolerance(web->limits, web->vertices.at[vertex].size);
    int room = vf_limits_keep_zones(web->limits) ? CROWD : CROWD_IF_GIVEN;
    bool has_cells = false;
    vertex_at(web, vertex)->seen = ++web->searches;
    vf_web_search search;
    vf_web_search_begin(&search, web, p, p, range);
    for (int32_t e; !(has_cells && room <= 0) && (e = vf_web_search_next(&search)) >= 0;) {
        const vf_web_edge *edge = &web->edges.at[e];
        has_cells |= edge->label[0] >= 0 || edge->label[1] >= 0;
        for (int k = 0; k < 2; k++) {
            vf_web_vertex *end = vertex_at(web, edge->origin[k]);
            double distance = vf_distance(p, vf_web_xy(web, edge->origin[k]));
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

static void loosen_run(vf_web *web, int32_t first) {
    int32_t run[RUN], count = 0;
    double length = 0;
    for (int32_t h = first; h >= 0 && count < RUN; h = onwards(web, h)) {
        length += vf_length(vf_web_way(web, h)) / vertex_at(web, vf_web_origin(web, h))->size;
        run[count++] = h;
    }
    bool has_cells = vf_web_left(web, first) >= 0 || vf_web_left(web, first ^ 1) >= 0;
    for (int i = 0; has_cells && count == RUN && length < RUN * RUN_EDGE && i < 2 * RUN; i++)
        vertex_at(web, vf_web_origin(web, run[i / 2] ^ (i % 2)))->is_loose = true;
}

bool vf_loosen_detail(vf_web *web) {
    for (int32_t h = 0; h < 2 * (int32_t)web->edges.count; h++)
        loosen_run(web, h);
    for (int pass = 0; pass <= LOOSENING_PASSES; pass++)
        for (int32_t v = 0; v < (int32_t)web->vertices.count; v++) {
            if (vertex_at(web, v)->first >= 0 && !vertex_at(web, v)->is_loose)
                vertex_at(web, v)->is_loose = is_detail(web, v, pass > 0);
            if (!vf_poll_at(web->limits->run, (size_t)v))
                return false;
        }
    return true;
}

bool vf_is_drawn_junction(const vf_web *web, int32_t vertex) {
    VF_EACH_LEAVING(web, vertex, h)
    if (vf_web_edge_of(web, h)->spent > LEAST_SPENT * web->limits->conditions->tolerance)
        return false;
    return vf_web_degree(web, vertex) > 2;
}

/* Whether an edge makes a near miss with a half-edge of a junction, at its start. */
static bool crowds(const vf_web *web, int32_t edge, int32_t h) {
    double tolerance = web->limits->conditions->tolerance;
    const vf_web_edge *other = &web->edges.at[edge];
    vf_vec2 p = vf_web_start(web, h), way = vf_web_way(web, h);
    vf_vec2 a = vf_web_start(web, 2 * edge), span = vf_web_way(web, 2 * edge);
    double length = vf_length(way), sine = fabs(vf_cross(way, span)) / (length * vf_length(span));
    /* Any Voronoi diagram has short edges. What leaves the far end of one counts only if it runs
     * alongside, or straight on inside the layer, as where plots nearly share a corner. */
    if (vf_web_between(web, vf_web_origin(web, h), other->origin[0]) >= 0 ||
        vf_web_between(web, vf_web_origin(web, h), other->origin[1]) >= 0) {
        if (sine > VF_SHARP_CORNER || length < tolerance)
            return false;
        if (other->label[0] >= 0 && other->label[1] >= 0 &&
            fabs(vf_cross(span, vf_sub(p, a))) < LEAST_SPENT * tolerance * vf_length(span))
            return vf_distance_to_segment(a, vf_add(a, span), p) < tolerance;
    }
    /* A little along the half-edge, so that what starts abreast of the junction counts. */
    return vf_distance_beside(a, vf_add(a, span),
                              vf_moved(p, way, VF_ROUNDED_APART * tolerance / 2 / length)) <
           tolerance;
}

bool vf_is_clean_junction(vf_web *web, int32_t vertex) {
    double tolerance = web->limits->conditions->tolerance;
    if (!vf_is_drawn_junction(web, vertex))
        return false;
    VF_EACH_LEAVING(web, vertex, h) {
        for (int32_t g = vf_web_next(web, h); g >= 0; g = vf_web_next(web, g))
            if (vf_acute_sine(vf_web_way(web, g), vf_web_way(web, h)) < VF_SHARP_CORNER)
                return false;
        if (vf_length(vf_web_way(web, h)) < VF_ROUNDED_APART * tolerance)
            return false;
    }
    vf_vec2 p = vf_web_xy(web, vertex);
    vf_web_search search;
    vf_web_search_begin(&search, web, p, p, tolerance);
    for (int32_t e; (e = vf_web_search_next(&search)) >= 0;) {
        const int32_t *end = web->edges.at[e].origin;
        if (end[0] == vertex || end[1] == vertex)
            continue;
        VF_EACH_LEAVING(web, vertex, h)
        if (crowds(web, e, h))
            return false;
    }
    return true;
}

static bool is_alone(vf_web *web, int32_t vertex) {
    double range = VF_JOINING_RANGE * web->limits->conditions->tolerance;
    vf_vec2 p = vf_web_xy(web, vertex);
    vf_web_search search;
    vf_web_search_begin(&search, web, p, p, range);
    for (int32_t e; (e = vf_web_search_next(&search)) >= 0;) {
        const int32_t *end = web->edges.at[e].origin;
        if (end[0] != vertex && end[1] != vertex &&
            vf_distance2(p, vf_nearest_on_segment(vf_web_xy(web, end[0]), vf_web_xy(web, end[1]),
                                                  p)) < range * range)
            return false;
    }
    return true;
}

bool vf_loosen_untidy(vf_web *web) {
    for (int32_t v = 0; v < (int32_t)web->vertices.count && vf_poll_at(web->limits->run, (size_t)v);
         v++) {
        vf_web_focus(web, v);
        vertex_at(web, v)->is_alone = is_alone(web, v);
        vertex_at(web, v)->is_loose = !vf_is_clean_junction(web, v);
    }
    return !vf_failed(web->limits->run);
}

static bool cut_corner(vf_web *web, int32_t g, int32_t h, bool to_join) {
    int32_t tip = vf_web_origin(web, g);
    const vf_web_edge *one = vf_web_edge_of(web, g), *other = vf_web_edge_of(web, h);
    vf_vec2 ways[2] = {vf_web_way(web, g), vf_web_way(web, h)};
    double sine = vf_acute_sine(ways[0], ways[1]), size = vertex_at(web, tip)->size;
    int32_t inside = vf_web_left(web, vf_cross(ways[0], ways[1]) > 0 ? g : h);
    bool has_cells =
        one->label[0] >= 0 || one->label[1] >= 0 || other->label[0] >= 0 || other->label[1] >= 0;
    bool is_as_drawn = vf_limits_keep_zone(web->limits, inside) && vf_web_is_border(one) &&
                       vf_web_is_border(other) && !vertex_at(web, tip)->is_loose;
    double along = to_join
                       ? 0.9 * vf_limits_tolerance(web->limits, web->vertices.at[tip].size) / sine
                       : FUNNEL_LENGTH * size;
    if (sine >= VF_SHARP_CORNER || !has_cells || is_as_drawn || (one->is_firm && other->is_firm) ||
        (to_join && along < FUNNEL_LENGTH * size))
        return true;
    for (int k = 0; k < 2; k++) {
        double length = vf_length(ways[k]);
        if (length > along + FUNNEL_LENGTH * size / 2 &&
            vf_web_split(web, (k ? h : g) >> 1,
                         vf_moved(vf_web_xy(web, tip), ways[k], along / length)) < 0)
            return false;
    }
    return true;
}

bool vf_cut_corners(vf_web *web, bool to_join) {
    VF_LIST(int32_t) ends = {0};
    vf_run *run = web->limits->run;
    bool ok = true;
    for (int32_t v = 0, count = (int32_t)web->vertices.count; ok && v < count; v++) {
        VF_EACH_LEAVING(web, v, g)
        for (int32_t h = vf_web_next(web, g); h >= 0; h = vf_web_next(web, h))
            if (vf_acute_sine(vf_web_way(web, g), vf_web_way(web, h)) < VF_SHARP_CORNER)
                ok = ok && VF_PUSH(run, ends, g) && VF_PUSH(run, ends, h);
        /* A half-edge that has been cut may have left the vertex. */
        for (size_t i = 0; ok && i < ends.count; i += 2)
            if (vf_web_origin(web, ends.at[i]) == v && vf_web_origin(web, ends.at[i + 1]) == v)
                ok = cut_corner(web, ends.at[i], ends.at[i + 1], to_join);
        ends.count = 0;
    }
    free(ends.at);
    return ok && vf_web_index(web);
}
