#include "core/refine/thin/segment_tree.h"

#include "core/base/memory.h"

/* Segments in a leaf: testing a few costs less than another level of nodes. */
#define LONGEST_RUN 6
#define ROUNDING 4e-16 /* of a block's centre, which its size must cover */

typedef struct leaf {
    vf_block block;
    vf_segment_run run;
} leaf;

typedef VF_LIST(leaf) leaf_list;

typedef struct extent {
    vf_vec3 low, high;
} extent;

static extent extent_with(extent e, vf_vec3 p) {
    return (extent){{vf_min(e.low.x, p.x), vf_min(e.low.y, p.y), vf_min(e.low.z, p.z)},
                    {vf_max(e.high.x, p.x), vf_max(e.high.y, p.y), vf_max(e.high.z, p.z)}};
}

static vf_block block_of(extent e, double margin) {
    vf_vec3 centre = vf_scale3(vf_add3(e.low, e.high), 0.5);
    margin += ROUNDING * vf_rough_length(centre);
    return (vf_block){centre, vf_add3(vf_sub3(e.high, centre), (vf_vec3){margin, margin, margin})};
}

static vf_block block_round(vf_block a, vf_block b) {
    extent e = {vf_sub3(a.centre, a.half), vf_add3(a.centre, a.half)};
    e = extent_with(extent_with(e, vf_sub3(b.centre, b.half)), vf_add3(b.centre, b.half));
    return block_of(e, 0);
}

static bool find_leaves(vf_run *run, const char *items, size_t size, size_t count,
                        leaf_list *leaves) {
    for (size_t first = 0, end = 0; first < count; first = end) {
        vf_vec3 last = ((const vf_segment *)(const void *)(items + first * size))->a;
        extent e = {last, last};
        for (; end < count && end < first + LONGEST_RUN; end++) {
            const vf_segment *s = (const void *)(items + end * size);
            if (end > first && !vf_same_place(s->a, last))
                break;
            last = s->b;
            e = extent_with(e, last);
        }
        if (!vf_poll_at(run, leaves->count) ||
            !VF_PUSH(run, *leaves, (leaf){block_of(e, 0), {(int32_t)first, (int32_t)end}}))
            return false;
    }
    return true;
}

/* Splits at the middle of the longest side, or in halves once that has proved lopsided too often.
 * Returns how many leaves come first. */
static size_t split(leaf *leaves, size_t count, bool in_halves) {
    extent e = {leaves->block.centre, leaves->block.centre};
    for (size_t i = 1; i < count; i++)
        e = extent_with(e, leaves[i].block.centre);
    vf_vec3 size = vf_sub3(e.high, e.low);
    vf_vec3 axis = size.x >= size.y && size.x >= size.z ? (vf_vec3){1, 0, 0}
                   : size.y >= size.z                   ? (vf_vec3){0, 1, 0}
                                                        : (vf_vec3){0, 0, 1};
    double middle = vf_dot3(axis, vf_add3(e.low, e.high)) / 2;
    size_t low = 0;
    for (size_t i = 0; !in_halves && i < count; i++)
        if (vf_dot3(axis, leaves[i].block.centre) < middle) {
            leaf held = leaves[low];
            leaves[low++] = leaves[i];
            leaves[i] = held;
        }
    return low == 0 || low == count ? count / 2 : low;
}

static vf_block grow_branch(vf_segment_tree *tree, leaf *leaves, size_t count, int depth) {
    enum {
        DEEPEST_SPLIT = 64
    };
    vf_segment_node *node = &tree->node[tree->node_count++];
    if (count == 1) {
        node->block = leaves->block;
        node->run = leaves->run;
    } else {
        size_t low = split(leaves, count, depth > DEEPEST_SPLIT);
        vf_block first = grow_branch(tree, leaves, low, depth + 1);
        node->block = block_round(first, grow_branch(tree, leaves + low, count - low, depth + 1));
    }
    node->after = tree->node_count;
    return node->block;
}

bool vf_segment_tree_build(vf_run *run, const void *items, size_t size, size_t count,
                           vf_segment_tree *tree) {
    *tree = (vf_segment_tree){0};
    if (count > INT32_MAX / 2)
        return vf_fail(run, VOROFIT_ERROR_LIMIT,
                       "the layer has too many edges for its sites to be thinned; use --effort "
                       "fast, or take a part of the layer");
    leaf_list leaves = {0};
    if (find_leaves(run, items, size, count, &leaves))
        tree->node = VF_NEW(run, vf_segment_node, 2 * leaves.count);
    if (tree->node && leaves.count > 0)
        (void)grow_branch(tree, leaves.at, leaves.count, 0);
    free(leaves.at);
    return tree->node && vf_poll(run);
}

void vf_segment_search_in(vf_segment_search *search, const vf_segment_tree *tree,
                          const vf_search_area *area, int count, double growth) {
    assert(count > 0 && count <= 32);
    *search = (vf_segment_search){tree, area, count, area->block, .growth = growth};
    for (int i = 1; i < count && isfinite(search->block.half.x); i++)
        search->block = isfinite(area[i].block.half.x) ? block_round(search->block, area[i].block)
                                                       : area[i].block;
}

void vf_segment_search_near(vf_segment_search *search, const vf_segment_tree *tree,
                            vf_segment segment, double reach) {
    extent e = extent_with((extent){segment.a, segment.a}, segment.b);
    *search = (vf_segment_search){.tree = tree, .block = block_of(e, reach)};
}

static bool blocks_meet(const vf_block *a, const vf_block *b) {
    return (fabs(a->centre.x - b->centre.x) <= a->half.x + b->half.x) &
           (fabs(a->centre.y - b->centre.y) <= a->half.y + b->half.y) &
           (fabs(a->centre.z - b->centre.z) <= a->half.z + b->half.z);
}

static bool may_meet(const vf_convex_region *region, const vf_block *block, double growth) {
    vf_vec3 centre = vf_sub3(block->centre, region->origin), half = block->half;
    double range = vf_rough_length(centre) + half.x + half.y + half.z;
    bool is_beyond = false;
    for (const vf_bound *h = region->bound; h < region->bound + region->count; h++) {
        vf_vec3 n = h->normal;
        double nearest =
            vf_dot3(n, centre) - (fabs(n.x) * half.x + fabs(n.y) * half.y + fabs(n.z) * half.z);
        is_beyond |= nearest > h->offset + growth + h->swing * range;
    }
    return !is_beyond;
}

/* A region's bounds seldom rule out a node that is larger than its block. */
static bool area_meets(const vf_search_area *area, const vf_block *block, double growth) {
    return blocks_meet(&area->block, block) &&
           (vf_rough_length(block->half) >= vf_rough_length(area->block.half) ||
            may_meet(area->region, block, growth));
}

/* Above the leaves, one area is enough to go on. */
static uint32_t areas_met(const vf_segment_search *search, const vf_segment_node *node) {
    bool is_leaf = node->run.end > node->run.first;
    uint32_t met = search->area_count == 0;
    for (int i = 0; i < search->area_count && (is_leaf || !met); i++)
        met |= (uint32_t)area_meets(&search->area[i], &node->block, search->growth) << i;
    return met;
}

bool vf_segment_search_next(vf_segment_search *search) {
    const vf_block block = search->block;
    const vf_segment_node *nodes = search->tree->node;
    int32_t next = search->next, visited = 0;
    bool is_found = false;
    for (; !is_found && next < search->tree->node_count; visited++) {
        const vf_segment_node *node = &nodes[next];
        search->met = blocks_meet(&block, &node->block) ? areas_met(search, node) : 0;
        next = search->met ? next + 1 : node->after;
        search->run = node->run;
        is_found = search->met && node->run.end > node->run.first;
    }
    search->next = next;
    search->visited += visited;
    return is_found;
}
