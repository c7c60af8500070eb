#include "core/mesh/size_field.h"

#include "core/geom/segment.h"

static void drop_index(vf_size_field *field) {
    vf_box_tree_free(&field->tree);
    free(field->least);
    field->least = NULL;
}

bool vf_size_field_index(vf_run *run, vf_size_field *field) {
    const vf_seed *seed = field->seeds.at;
    vf_box_tree *tree = &field->tree;
    drop_index(field);
    vf_box *boxes = VF_NEW(run, vf_box, field->seeds.count);
    for (size_t i = 0; boxes && i < field->seeds.count; i++)
        boxes[i] = vf_box_around(seed[i].a, seed[i].b, 0);
    bool built = vf_box_tree_take(run, boxes, field->seeds.count, tree);
    size_t leaves = (size_t)1 << tree->depth;
    double *least = field->least = built ? VF_NEW(run, double, 2 * leaves) : NULL;
    if (!least)
        return false;
    for (size_t leaf = 0; leaf < leaves; leaf++) {
        least[leaves + leaf] = INFINITY;
        int32_t end = vf_box_tree_start(tree, tree->depth, (int64_t)leaf + 1);
        for (int32_t i = vf_box_tree_start(tree, tree->depth, (int64_t)leaf); i < end; i++)
            least[leaves + leaf] = vf_min(least[leaves + leaf], seed[tree->item[i]].size);
    }
    for (size_t node = leaves - 1; node > 0; node--)
        least[node] = vf_min(least[2 * node], least[2 * node + 1]);
    return true;
}

typedef struct branch {
    int32_t node;
    double bound; /* none of its seeds gives less */
} branch;

static branch branch_at(const vf_size_field *field, int32_t node, vf_vec2 p) {
    const vf_box *box = &field->tree.node[node];
    vf_vec2 gap = {vf_max(vf_max(box->low.x - p.x, p.x - box->high.x), 0),
                   vf_max(vf_max(box->low.y - p.y, p.y - box->high.y), 0)};
    return (branch){node, field->least[node] + field->slope * vf_length(gap)};
}

double vf_size_at(const vf_size_field *field, vf_vec2 p, double most) {
    const vf_box_tree *tree = &field->tree;
    int32_t leaves = (int32_t)1 << tree->depth;
    branch pending[40] = {{1, 0}};
    for (int count = tree->count > 0; count > 0;) {
        branch next = pending[--count];
        if (next.bound >= most)
            continue;
        if (next.node < leaves) {
            branch a = branch_at(field, 2 * next.node, p),
                   b = branch_at(field, 2 * next.node + 1, p);
            pending[count++] = a.bound < b.bound ? b : a;
            pending[count++] = a.bound < b.bound ? a : b;
            continue;
        }
        int32_t end = vf_box_tree_start(tree, tree->depth, next.node - leaves + 1);
        for (int32_t i = vf_box_tree_start(tree, tree->depth, next.node - leaves); i < end; i++) {
            const vf_seed *seed = &field->seeds.at[tree->item[i]];
            if (seed->size >= most)
                continue;
            double distance = vf_distance_to_segment(seed->a, seed->b, p);
            most = vf_min(most, seed->size + field->slope * distance);
        }
    }
    return most;
}

void vf_size_field_free(vf_size_field *field) {
    drop_index(field);
    free(field->seeds.at);
    *field = (vf_size_field){.slope = field->slope};
}
