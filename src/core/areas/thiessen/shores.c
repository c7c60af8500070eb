#include "core/areas/thiessen/shores.h"

#include "core/graph/heap.h"
#include "core/graph/node/node.h"
#include "core/graph/node/snap.h"
#include "core/graph/repair/source.h"

/* Of the rounding: snapping may move a vertex more than once. */
#define SNAP_REACH (1.0 / 8)
/* Of T, for the step to the sphere, which follows edges within a twentieth of what it is given. */
#define ARC_TOLERANCE (20.0 / 64)

bool vf_node_finely(vf_run *run, const vf_settings *settings, double rounding,
                    vf_linework *linework) {
    vf_snap_rules snap = {SNAP_REACH * rounding, rounding / 2, settings, NULL};
    return vf_linework_node(run, linework, &snap);
}

static bool load_points(vf_run *run, const vf_thiessen_task *task, int32_t *hidden_by,
                        vf_shores *shores) {
    const vorofit_shapes *shapes = task->features;
    vf_linework *linework = &shores->linework;
    *linework = (vf_linework){.surface.sphere = task->settings->metric == VF_METRIC_SPHERE,
                              .lines = true,
                              .landmark_label = VF_NO_FEATURE};
    double reach = SNAP_REACH * shores->rounding;
    vf_snapper snapper;
    vf_vec2 *kept = VF_NEW(run, vf_vec2, vf_point_count(shapes));
    bool ok =
        vf_snapper_init(run, &snapper, &linework->points, vf_point_count(shapes), reach) && kept;
    for (int32_t f = 0; ok && (size_t)f < shapes->feature_count; f++)
        for (size_t ring = shapes->feature_offsets[f]; ok && ring < shapes->feature_offsets[f + 1];
             ring++) {
            vf_vec2 xy = ((const vf_vec2 *)shapes->xy)[shapes->ring_offsets[ring]];
            int32_t point = vf_snap(run, &snapper, vf_surface_point(&linework->surface, xy), reach);
            ok = point >= 0 && vf_poll_at(run, ring);
            if (ok && (size_t)point == linework->links.count) {
                kept[point] = xy;
                ok = VF_PUSH(run, linework->links,
                             (vf_link){.from = point, .to = point, .left = f, .right = f});
            } else if (ok && linework->links.at[point].left != f) {
                hidden_by[f] = linework->links.at[point].left;
            }
        }
    vf_snapper_free(&snapper);
    ok = ok &&
         (linework->links.count == 0 || vf_diagram_build(run, task->settings->metric, kept,
                                                         linework->links.count, &shores->diagram));
    free(kept);
    return ok;
}

static bool is_shared(const vf_link *link) {
    return link->left != link->right && !vf_link_has(link, VF_NO_FEATURE);
}

static bool move_to_sphere(vf_run *run, const vf_thiessen_task *task, const vf_label_rules *rules,
                           vf_shores *shores) {
    vf_linework *linework = &shores->linework;
    for (size_t i = 0; i < 2 * linework->links.count; i++) {
        const vf_link *link = &linework->links.at[i / 2];
        vf_vec3 end = linework->points.at[i % 2 ? link->to : link->from];
        if (is_shared(link) && !VF_PUSH(run, shores->shared_vertices, (vf_vec2){end.x, end.y}))
            return false;
    }
    double tolerance = ARC_TOLERANCE * vf_on_surface(task, task->settings->tolerance);
    if (!vf_linework_to_sphere(run, linework, task->settings, &tolerance))
        return false;
    for (size_t i = 0; i < linework->links.count; i++)
        linework->links.at[i].spent = 0; /* or it would shorten the snapping's reach */
    return vf_node_finely(run, task->settings, shores->rounding, linework) &&
           vf_linework_label(run, linework, rules);
}

static bool load_edges(vf_run *run, const vf_thiessen_task *task, vf_shores *shores) {
    vf_source source = {.shapes = *task->features,
                        .largest_coordinate = vf_box_magnitude(vf_shapes_box(task->features))};
    vf_repairs overlaps = {0};
    vf_label_rules rules = {task->features, task->settings, &overlaps,
                            vf_on_map(task, task->settings->tolerance)};
    bool ok =
        vf_source_uncover(run, task->settings, &source, &overlaps) &&
        vf_linework_load(run, &source, &shores->linework) &&
        vf_node_finely(run, task->settings, vf_on_map(task, task->rounding), &shores->linework) &&
        vf_linework_label(run, &shores->linework, &rules);
    vf_source_drop_shown(&source);
    free(overlaps.places.at);
    rules.repairs = NULL;
    return ok &&
           (task->settings->metric == VF_METRIC_PLANE || move_to_sphere(run, task, &rules, shores));
}

/* Sets the shared borders aside, and notes the features that have neither those nor shores. */
static bool keep_shores(vf_run *run, const vorofit_shapes *features, int32_t *hidden_by,
                        vf_shores *shores) {
    vf_links *links = &shores->linework.links;
    for (size_t f = 0; f < features->feature_count; f++)
        if (features->feature_offsets[f] < features->feature_offsets[f + 1])
            hidden_by[f] = (int32_t)f;
    if (shores->linework.landmark_label >= 0)
        hidden_by[shores->linework.landmark_label] = -1;
    size_t kept = 0;
    for (size_t i = 0; i < links->count; i++) {
        vf_link link = links->at[i];
        if (link.left >= 0)
            hidden_by[link.left] = -1;
        if (link.right >= 0)
            hidden_by[link.right] = -1;
        if (!is_shared(&link))
            links->at[kept++] = link;
        else if (!VF_PUSH(run, shores->shared, link))
            return false;
    }
    links->count = kept;
    return true;
}

vf_turn vf_turn_after(const vf_shores *shores, int32_t half_edge) {
    int32_t next = shores->next[half_edge];
    const vf_vec3 *at = shores->linework.points.at;
    if (vf_squared_gap(vf_shore_normal(shores, half_edge), vf_shore_normal(shores, next)) <
        VF_STRAIGHT * VF_STRAIGHT)
        return VF_TURN_NONE;
    return next == (half_edge ^ 1) || vf_surface_orient(&shores->linework.surface,
                                                        at[vf_shore_end(shores, half_edge ^ 1)],
                                                        at[vf_shore_end(shores, half_edge)],
                                                        at[vf_shore_end(shores, next)]) < 0
               ? VF_TURN_OUTWARD
               : VF_TURN_INWARD;
}

static bool find_corners(vf_run *run, vf_shores *shores) {
    const vf_linework *linework = &shores->linework;
    vf_faces faces;
    bool ok = vf_faces_link(run, linework, &faces);
    shores->next = faces.next;
    faces.next = NULL;
    vf_faces_free(&faces);
    shores->normal = VF_NEW(run, vf_vec3, linework->links.count);
    shores->cape = VF_NEW(run, int32_t, linework->points.count);
    if (!ok || !shores->normal || !shores->cape)
        return false;
    const vf_vec3 *at = linework->points.at;
    for (size_t i = 0; i < linework->links.count; i++)
        shores->normal[i] = vf_unit3(vf_surface_normal(
            &linework->surface, at[linework->links.at[i].from], at[linework->links.at[i].to]));
    for (size_t p = 0; p < linework->points.count; p++)
        shores->cape[p] = -1;
    for (int32_t h = 0; (size_t)h < 2 * linework->links.count; h++)
        if (vf_faces_open_ground(shores, h) && vf_turn_after(shores, h) != VF_TURN_INWARD &&
            (shores->cape[vf_shore_end(shores, h)] < 0 ||
             vf_turn_after(shores, h) == VF_TURN_OUTWARD))
            shores->cape[vf_shore_end(shores, h)] = h;
    return true;
}

static vf_box3 box_with(vf_box3 box, vf_vec3 low, vf_vec3 high) {
    return (vf_box3){
        {vf_min(box.low.x, low.x), vf_min(box.low.y, low.y), vf_min(box.low.z, low.z)},
        {vf_max(box.high.x, high.x), vf_max(box.high.y, high.y), vf_max(box.high.z, high.z)}};
}

static vf_box3 leaf_bounds(const vf_shores *shores, int64_t leaf) {
    const vf_box_tree *tree = &shores->tree;
    const vf_linework *linework = &shores->linework;
    vf_box3 box = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
    for (int32_t i = vf_box_tree_start(tree, tree->depth, leaf);
         i < vf_box_tree_start(tree, tree->depth, leaf + 1); i++) {
        const vf_link *link = &linework->links.at[tree->item[i]];
        vf_vec3 a = linework->points.at[link->from], b = linework->points.at[link->to];
        double margin = vf_bulge(&linework->surface, a, b) + shores->rounding;
        vf_vec3 pad = {margin, margin, margin};
        box = box_with(box_with(box, vf_sub3(a, pad), vf_add3(a, pad)), vf_sub3(b, pad),
                       vf_add3(b, pad));
    }
    return box;
}

/* A disc may cover half the globe, where flat shadows tell little, so the bounds are in space. */
static bool index_links(vf_run *run, vf_shores *shores) {
    const vf_linework *linework = &shores->linework;
    vf_box *places = VF_NEW(run, vf_box, linework->links.count);
    for (size_t i = 0; places && i < linework->links.count; i++)
        places[i].low = places[i].high = vf_surface_xy(
            &linework->surface,
            vf_surface_between(&linework->surface, linework->points.at[linework->links.at[i].from],
                               linework->points.at[linework->links.at[i].to], 0.5));
    vf_box_tree *tree = &shores->tree;
    if (!vf_box_tree_take(run, places, linework->links.count, tree))
        return false;
    free(tree->box);
    free(tree->node);
    tree->box = tree->node = NULL;
    int64_t leaves = (int64_t)1 << tree->depth;
    vf_box3 *bounds = shores->bounds = VF_NEW(run, vf_box3, 2 * leaves);
    for (int64_t node = 2 * leaves - 1; bounds && node > 0; node--)
        bounds[node] = node >= leaves ? leaf_bounds(shores, node - leaves)
                                      : box_with(bounds[2 * node], bounds[2 * node + 1].low,
                                                 bounds[2 * node + 1].high);
    return bounds != NULL;
}

bool vf_shores_build(vf_run *run, const vf_thiessen_task *task, int32_t *hidden_by,
                     vf_shores *shores) {
    shores->rounding = vf_on_surface(task, task->rounding);
    if (!(task->are_points ? load_points(run, task, hidden_by, shores)
                           : load_edges(run, task, shores) &&
                                 keep_shores(run, task->features, hidden_by, shores) &&
                                 find_corners(run, shores)))
        return false;
    shores->any_feature = shores->linework.links.count ? vf_shore_feature(shores, 0)
                                                       : shores->linework.landmark_label;
    return task->are_points || index_links(run, shores);
}

void vf_shores_free(vf_shores *shores) {
    vf_linework_free(&shores->linework);
    vf_diagram_free(&shores->diagram);
    free(shores->normal);
    free(shores->next);
    free(shores->cape);
    vf_box_tree_free(&shores->tree);
    free(shores->bounds);
    free(shores->shared.at);
    free(shores->shared_vertices.at);
    *shores = (vf_shores){0};
}
