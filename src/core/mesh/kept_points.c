/* Which of the user's points become sites of a mesh, and where. A site must lie inside its cell, so
 * a point on a border or a line is moved off it, by T at most. */
#include "core/mesh/mesher.h"

#include "core/base/id_list.h"
#include "core/geom/predicates.h"
#include "core/mesh/edge_index.h"
#include "core/model/polygon_index.h"

/* Of the largest coordinate: how near a site may be to an edge or to another. Cells that are much
 * smaller would lose their shape to rounding. */
#define LEAST_GAP 2e-9
/* Tried for a move, 15 degrees apart, so that one leads into most corners. */
#define DIRECTIONS 24

typedef struct chooser {
    vf_run *run;
    const vf_mesh_brief *brief;
    vf_edge_index edges;
    vf_polygon_index polygons;
    vf_id_list moved, outside, repeated, no_place;
} chooser;

static bool is_in_source(const chooser *c, vf_vec2 p) {
    vf_polygon_search search;
    vf_polygon_hit hit;
    vf_polygon_search_begin(&search, &c->polygons, p);
    return vf_polygon_search_next(&search, &hit);
}

/* By the number of outer borders that lie to the right of p. */
static bool is_in_graph(const chooser *c, vf_vec2 p) {
    const int32_t *face = c->brief->graph->face;
    bool inside = false;
    vf_box_search search;
    vf_box_search_begin(&search, &c->edges.tree, (vf_box){p, {INFINITY, p.y}});
    for (int32_t e; (e = vf_edge_index_next(&c->edges, &search)) >= 0;) {
        int32_t h = 2 * e;
        vf_vec2 a = vf_brief_start(c->brief, h), b = vf_brief_start(c->brief, h + 1);
        inside ^= vf_brief_is_zone(c->brief, face[h]) != vf_brief_is_zone(c->brief, face[h + 1]) &&
                  vf_ray_crossing(a, b, p) != 0;
    }
    return inside;
}

/* The place `step` away that is inside and farthest from the edges. */
static bool move_clear(const chooser *c, double step, double gap, vf_vec2 *p) {
    vf_vec2 from = *p;
    double best = 0;
    for (int i = 0; i < DIRECTIONS; i++) {
        double angle = 2 * VF_PI * i / DIRECTIONS;
        vf_vec2 place = vf_moved(from, (vf_vec2){cos(angle), sin(angle)}, step);
        double clearance = vf_edge_clearance(&c->edges, place, -1, 2 * step);
        if (clearance > vf_max(best, gap) && is_in_graph(c, place)) {
            best = clearance;
            *p = place;
        }
    }
    return best > 0;
}

/* False if the point is to be skipped. */
static bool place_point(chooser *c, long long id, double size, vf_vec2 *p) {
    double tolerance = c->brief->settings->tolerance;
    double gap = vf_min(LEAST_GAP * c->brief->scale, tolerance / 4);
    if (!isfinite(p->x + p->y)) {
        vf_id_list_add(&c->no_place, id);
        return false;
    }
    double clearance = vf_edge_clearance(&c->edges, *p, -1, tolerance);
    bool is_given_inside = is_in_source(c, *p);
    if (clearance > gap && is_in_graph(c, *p))
        return true;
    bool is_moved =
        (is_given_inside || clearance <= gap) &&
        (move_clear(c, vf_min(tolerance, size), gap, p) || move_clear(c, tolerance, gap, p));
    vf_id_list_add(is_moved ? &c->moved : &c->outside, id);
    return is_moved;
}

/* Of points that nearly coincide, the first stays. */
static bool drop_repeats(chooser *c, const vf_kept_points *points, vf_point_choice *choice) {
    size_t count = choice->xy.count;
    double gap = LEAST_GAP * c->brief->scale;
    bool *is_repeat = VF_NEW(c->run, bool, count);
    vf_box_tree tree = {0};
    bool ok = is_repeat && vf_box_tree_of_points(c->run, choice->xy.at, count, gap / 2, &tree);
    choice->xy.count = choice->index.count = 0;
    for (size_t i = 0; ok && i < count; i++) {
        if (is_repeat[i]) {
            vf_id_list_add(&c->repeated, vf_kept_point_id(points, (size_t)choice->index.at[i]));
            continue;
        }
        vf_box_search search;
        vf_box_search_begin(&search, &tree,
                            vf_box_around(choice->xy.at[i], choice->xy.at[i], gap / 2));
        for (int32_t other; (other = vf_box_search_next(&search)) >= 0;)
            is_repeat[other] = true;
        choice->xy.at[choice->xy.count++] = choice->xy.at[i];
        choice->index.at[choice->index.count++] = choice->index.at[i];
    }
    vf_box_tree_free(&tree);
    free(is_repeat);
    return ok;
}

bool vf_choose_points(vf_run *run, const vf_mesh_brief *brief, const vorofit_shapes *zones,
                      const vf_kept_points *points, vf_point_choice *choice) {
    if (points->count == 0)
        return true;
    chooser c = {.run = run, .brief = brief};
    bool ok = vf_edge_index_build(run, brief, &c.edges) &&
              vf_polygon_index_build(run, zones, VF_METRIC_PLANE, &c.polygons);
    for (size_t i = 0; ok && i < points->count; i++) {
        vf_vec2 p = points->xy[i];
        ok = vf_poll_at(run, i) &&
             (!place_point(&c, vf_kept_point_id(points, i), brief->sizes.point[i], &p) ||
              (VF_PUSH(run, choice->xy, p) && VF_PUSH(run, choice->index, (int32_t)i)));
    }
    ok = ok && drop_repeats(&c, points, choice);
    vf_edge_index_free(&c.edges);
    vf_polygon_index_free(&c.polygons);
    choice->moved = c.moved.count;
    vf_id_list_announce(run, &c.moved, "moved",
                        "of --keep-points off a border or a line, by no more than the tolerance");
    vf_id_list_announce(run, &c.outside, "skipped", "of --keep-points outside the mesh");
    vf_id_list_announce(run, &c.repeated, "skipped",
                        "of --keep-points in the place of an earlier one");
    vf_id_list_announce(run, &c.no_place, "skipped", "of --keep-points with no position");
    return ok;
}
