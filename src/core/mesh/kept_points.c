/* Which of the user's points become sites of a mesh. One with no room for a cell of its size is a
 * guest in the cell of another site: a guard, if it is near a border or a line, or an earlier
 * point. So no point makes the cells smaller than it asks for, and none changes sides. */
#include "core/mesh/mesher.h"

#include "core/geom/predicates.h"
#include "core/mesh/size_field.h"
#include "core/model/polygon_index.h"

/* In sizes: the cells of the guards reach about this far from their edge, ... */
#define GUARDS_DEPTH 0.85
/* ... and a regular cell this far from its site. */
#define CELL_REACH 0.5

typedef enum fate {
    LEFT_OUT,
    SITE,
    GUEST,
    FOLLOWER /* of an earlier point, which stands for it */
} fate;

typedef struct chooser {
    vf_run *run;
    const vf_mesh_brief *brief;
    const vf_kept_points *given;
    vf_edge_index edges;
    vf_polygon_index zones;
    vf_size_field field;
    fate *fate;
    VF_LIST(vf_vec2) xy; /* of the points that are not left out, with their indices */
    VF_LIST(int32_t) index;
} chooser;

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

static bool list_points(chooser *c) {
    double tolerance = c->brief->settings->tolerance;
    for (size_t i = 0; i < c->given->count && vf_poll_at(c->run, i); i++) {
        vf_vec2 p = c->given->xy[i];
        if (!isfinite(p.x + p.y))
            continue;
        c->fate[i] = is_in_graph(c, p)                                            ? SITE
                     : vf_edge_clearance(&c->edges, p, -1, tolerance) < tolerance ? GUEST
                                                                                  : LEFT_OUT;
        if (c->fate[i] != LEFT_OUT &&
            !(VF_PUSH(c->run, c->xy, p) && VF_PUSH(c->run, c->index, (int32_t)i) &&
              vf_size_field_add(c->run, &c->field, p, p, c->brief->sizes.point[i])))
            return false;
    }
    return !vf_failed(c->run) && vf_size_field_index(c->run, &c->field);
}

static double size_at(const chooser *c, vf_vec2 p) {
    double size = INFINITY;
    vf_polygon_search search;
    vf_polygon_search_begin(&search, &c->zones, p);
    for (vf_polygon_hit hit; vf_polygon_search_next(&search, &hit);)
        size = vf_min(size, c->brief->sizes.zone[hit.feature]);
    return vf_size_at(&c->field, p, size);
}

/* A point takes on the sizes of its followers. Beyond an edge they have a cell of their own. */
static void decide(const chooser *c, const vf_box_tree *tree, size_t k) {
    vf_vec2 p = c->xy.at[k];
    int32_t own = c->index.at[k];
    double size = size_at(c, p), *sizes = c->brief->sizes.point;
    if (vf_edge_clearance(&c->edges, p, -1, size) < GUARDS_DEPTH * size)
        c->fate[own] = GUEST;
    vf_box_search search;
    vf_box_search_begin(&search, tree, vf_box_around(p, p, CELL_REACH * size));
    for (int32_t other; (other = vf_box_search_next(&search)) >= 0;)
        if ((size_t)other > k && vf_distance(p, c->xy.at[other]) < CELL_REACH * size) {
            c->fate[c->index.at[other]] = FOLLOWER;
            sizes[own] = vf_min(sizes[own], sizes[c->index.at[other]]);
        }
}

static bool gather(const chooser *c, fate wanted, vf_point_choice *choice) {
    for (size_t k = 0; k < c->index.count; k++)
        if (c->fate[c->index.at[k]] == wanted && !(VF_PUSH(c->run, choice->xy, c->xy.at[k]) &&
                                                   VF_PUSH(c->run, choice->index, c->index.at[k])))
            return false;
    return true;
}

bool vf_choose_points(vf_run *run, vf_mesh_brief *brief, vf_point_choice *choice) {
    assert(brief->point_count + brief->guest_count == 0);
    if (brief->given->count == 0)
        return true;
    chooser c = {run, brief, brief->given, .fate = VF_NEW(run, fate, brief->given->count)};
    vf_box_tree tree = {0};
    bool ok = c.fate && vf_edge_index_build(run, brief, &c.edges) &&
              vf_polygon_index_build(run, brief->zones, VF_METRIC_PLANE, &c.zones) &&
              vf_sow_sizes(run, &c.edges, &c.field) && list_points(&c) &&
              vf_box_tree_of_points(run, c.xy.at, c.xy.count, 0, &tree);
    for (size_t k = 0; ok && k < c.xy.count && (ok = vf_poll_at(run, k)); k++)
        if (c.fate[c.index.at[k]] != FOLLOWER)
            decide(&c, &tree, k);
    ok = ok && gather(&c, SITE, choice);
    brief->point_count = choice->xy.count;
    ok = ok && gather(&c, GUEST, choice);
    brief->guest_count = choice->xy.count - brief->point_count;
    brief->points = choice->xy.at;
    brief->point_index = choice->index.at;
    vf_box_tree_free(&tree);
    vf_size_field_free(&c.field);
    vf_edge_index_free(&c.edges);
    vf_polygon_index_free(&c.zones);
    free(c.fate);
    free(c.xy.at);
    free(c.index.at);
    return ok;
}
