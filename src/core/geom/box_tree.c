#include "core/geom/box_tree.h"

#include "core/base/memory.h"
#include "core/base/select.h"

#define LEAF_SIZE 8    /* boxes side by side: four cache lines, scanned as fast as one more level */
#define POLL_SIZE 4096 /* entries between two polls, which then cost next to nothing */

typedef struct entry {
    double centre[2];
    int32_t item;
} entry;

static int longer_axis(const entry *entries, int32_t count) {
    vf_box extent = vf_box_empty();
    for (int32_t i = 0; i < count; i++)
        extent = vf_box_with(extent, (vf_vec2){entries[i].centre[0], entries[i].centre[1]});
    return extent.high.y - extent.low.y > extent.high.x - extent.low.x;
}

static double centre_along(const void *item, const void *axis) {
    return ((const entry *)item)->centre[*(const int *)axis];
}

static bool order_entries(vf_run *run, const vf_box_tree *tree, entry *entries) {
    int32_t unpolled = 0;
    for (int level = 0; level < tree->depth; level++)
        for (int64_t index = 0; index < (int64_t)1 << level; index++) {
            int32_t low = vf_box_tree_start(tree, level, index),
                    high = vf_box_tree_start(tree, level, index + 1);
            int32_t middle = vf_box_tree_start(tree, level + 1, 2 * index + 1);
            int axis = longer_axis(entries + low, high - low);
            vf_select(entries + low, (size_t)(high - low), sizeof *entries, (size_t)(middle - low),
                      centre_along, &axis);
            unpolled += high - low;
            if (unpolled >= POLL_SIZE) {
                unpolled = 0;
                if (!vf_poll(run))
                    return false;
            }
        }
    return true;
}

static void fit_nodes(vf_box_tree *tree) {
    size_t leaves = (size_t)1 << tree->depth;
    for (size_t leaf = 0; leaf < leaves; leaf++) {
        vf_box box = vf_box_empty();
        int32_t end = vf_box_tree_start(tree, tree->depth, (int64_t)leaf + 1);
        for (int32_t i = vf_box_tree_start(tree, tree->depth, (int64_t)leaf); i < end; i++)
            box = vf_box_union(box, tree->box[i]);
        tree->node[leaves + leaf] = box;
    }
    for (size_t node = leaves - 1; node > 0; node--)
        tree->node[node] = vf_box_union(tree->node[2 * node], tree->node[2 * node + 1]);
}

bool vf_box_tree_build(vf_run *run, const vf_box *boxes, int32_t count, vf_box_tree *tree) {
    *tree = (vf_box_tree){.count = count};
    while ((int64_t)LEAF_SIZE << tree->depth < count)
        tree->depth++;
    entry *entries = VF_NEW(run, entry, count);
    tree->item = VF_NEW(run, int32_t, count);
    bool ok = entries && tree->item;
    for (int32_t i = 0; ok && i < count; i++) {
        vf_vec2 doubled = vf_add(boxes[i].low, boxes[i].high);
        assert(!isnan(doubled.x) && !isnan(doubled.y));
        entries[i] = (entry){{doubled.x, doubled.y}, i};
    }
    ok = ok && order_entries(run, tree, entries);
    for (int32_t i = 0; ok && i < count; i++)
        tree->item[i] = entries[i].item;
    free(entries);
    if (!ok)
        return false;
    tree->box = VF_NEW(run, vf_box, count);
    tree->node = VF_NEW(run, vf_box, (size_t)2 << tree->depth);
    if (!tree->box || !tree->node)
        return false;
    for (int32_t i = 0; i < count; i++)
        tree->box[i] = boxes[tree->item[i]];
    fit_nodes(tree);
    return true;
}

bool vf_box_tree_take(vf_run *run, vf_box *boxes, size_t count, vf_box_tree *tree) {
    assert(count <= INT32_MAX);
    *tree = (vf_box_tree){0};
    bool built = boxes && vf_box_tree_build(run, boxes, (int32_t)count, tree);
    free(boxes);
    return built;
}

bool vf_box_tree_of_points(vf_run *run, const vf_vec2 *xy, size_t count, double margin,
                           vf_box_tree *tree) {
    vf_box *boxes = VF_NEW(run, vf_box, count);
    for (size_t i = 0; boxes && i < count; i++)
        boxes[i] = vf_box_around(xy[i], xy[i], margin);
    return vf_box_tree_take(run, boxes, count, tree);
}

void vf_box_tree_widen(vf_box_tree *tree, int32_t place, vf_box box) {
    int64_t leaf = ((((int64_t)place + 1) << tree->depth) - 1) / tree->count;
    tree->box[place] = vf_box_union(tree->box[place], box);
    for (int64_t node = ((int64_t)1 << tree->depth) + leaf; node > 0; node /= 2)
        tree->node[node] = vf_box_union(tree->node[node], box);
}

void vf_box_tree_free(vf_box_tree *tree) {
    free(tree->node);
    free(tree->item);
    free(tree->box);
    *tree = (vf_box_tree){0};
}

void vf_box_search_begin(vf_box_search *search, const vf_box_tree *tree, vf_box box) {
    search->tree = tree;
    search->box = box;
    search->start = search->span = (vf_vec2){0, 0};
    search->margin = 0;
    search->at = search->end = 0;
    search->pending = tree->count > 0 && vf_boxes_meet(box, tree->node[1]);
    search->stack[0] = 1;
}

void vf_box_search_along(vf_box_search *search, const vf_box_tree *tree, vf_vec2 a, vf_vec2 b,
                         double margin) {
    vf_box_search_begin(search, tree, vf_box_around(a, b, margin));
    search->start = a;
    search->span = vf_sub(b, a);
    search->margin = margin;
}

/* Whether the widened box meets the line of the search's segment. */
static inline bool meets_line(const vf_box_search *search, const vf_box *box) {
    vf_vec2 low = vf_sub(box->low, search->start), high = vf_sub(box->high, search->start);
    double reach = fabs(search->span.x) * (high.y - low.y + 2 * search->margin) +
                   fabs(search->span.y) * (high.x - low.x + 2 * search->margin);
    return fabs(vf_cross(search->span, vf_add(low, high))) <= reach;
}

static bool find_leaf(vf_box_search *search) {
    const vf_box_tree *tree = search->tree;
    int32_t leaves = (int32_t)1 << tree->depth;
    int pending = search->pending;
    while (pending > 0) {
        int32_t node = search->stack[--pending];
        if (!meets_line(search, &tree->node[node]))
            continue;
        if (node >= leaves) {
            search->at = vf_box_tree_start(tree, tree->depth, node - leaves);
            search->end = vf_box_tree_start(tree, tree->depth, node - leaves + 1);
            search->pending = pending;
            return true;
        }
        for (int32_t child = 2 * node + 1; child >= 2 * node; child--) {
            search->stack[pending] = child;
            pending += vf_boxes_meet(search->box, tree->node[child]);
        }
    }
    search->pending = 0;
    return false;
}

int32_t vf_box_search_next(vf_box_search *search) {
    const vf_box_tree *tree = search->tree;
    do {
        while (search->at < search->end) {
            int32_t i = search->at++;
            if (vf_boxes_meet(search->box, tree->box[i]) && meets_line(search, &tree->box[i]))
                return tree->item[i];
        }
    } while (find_leaf(search));
    return -1;
}
