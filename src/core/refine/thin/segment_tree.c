#include "core/refine/thin/segment_tree.h"

#include <float.h>

#include "core/base/memory.h"

#define ROUNDING 4e-16 /* of a block's centre, which its size must cover */
/* Of the lengths that go into a test in floats: more than a dozen roundings come to. */
#define BLUR 1e-6
#define DEEPEST_SPLIT 64 /* by place; beyond it, by number */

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
        for (; end < count && end < first + (size_t)VF_LONGEST_RUN; end++) {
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

/* A block in floats about the origin. Its half-sizes cover their rounding. */
static void blur(vf_block block, vf_vec3 origin, vf_floats *centre, vf_floats *half) {
    vf_vec3 c = vf_sub3(block.centre, origin), h = block.half;
    double margin = BLUR * (vf_rough_length(c) + vf_rough_length(h)) + FLT_MIN;
    *centre = (vf_floats){(float)c.x, (float)c.y, (float)c.z};
    *half = (vf_floats){(float)(h.x + margin), (float)(h.y + margin), (float)(h.z + margin)};
}

static vf_block grow_node(vf_segment_tree *tree, leaf *leaves, size_t count, int depth) {
    vf_segment_node *node = &tree->node[tree->node_count++];
    size_t cut[VF_LANES + 1] = {0, 1, 2, 3, count};
    if (count > VF_LANES) {
        cut[2] = split(leaves, count, depth >= DEEPEST_SPLIT);
        cut[1] = split(leaves, cut[2], depth >= DEEPEST_SPLIT);
        cut[3] = cut[2] + split(leaves + cut[2], count - cut[2], depth >= DEEPEST_SPLIT);
    }
    vf_block block[VF_LANES], whole = leaves->block;
    int used = 0;
    for (int k = 0; k < VF_LANES && cut[k] < count; k++) {
        size_t size = cut[k + 1] - cut[k];
        if (size == 0)
            continue;
        leaf *first = leaves + cut[k];
        node->branch[used] = size == 1 ? first->run : (vf_segment_branch){tree->node_count, 0};
        block[used] = size == 1 ? first->block : grow_node(tree, first, size, depth + 2);
        whole = block_round(whole, block[used++]);
    }
    node->origin = whole.centre;
    node->least_size = INFINITY;
    for (int k = 0; k < VF_LANES; k++) {
        vf_floats centre = {0}, half = vf_in_all_lanes(-INFINITY);
        if (k < used) {
            blur(block[k], node->origin, &centre, &half);
            node->least_size = (float)vf_min(node->least_size, vf_rough_length(block[k].half));
        }
        for (int axis = 0; axis < 3; axis++) {
            node->blocks.centre[axis][k] = centre[axis];
            node->blocks.half[axis][k] = half[axis];
        }
    }
    return whole;
}

bool vf_segment_tree_build(vf_run *run, const void *items, size_t size, size_t count,
                           vf_segment_tree *tree) {
    *tree = (vf_segment_tree){.items = items, .item_size = size};
    if (count > INT32_MAX / 2)
        return vf_fail(run, VOROFIT_ERROR_LIMIT,
                       "the layer has too many edges for its sites to be thinned; use --effort "
                       "fast, or take a part of the layer");
    leaf_list leaves = {0};
    if (find_leaves(run, items, size, count, &leaves))
        tree->node = VF_NEW(run, vf_segment_node, leaves.count);
    if (tree->node && leaves.count > 0)
        (void)grow_node(tree, leaves.at, leaves.count, 0);
    free(leaves.at);
    return tree->node && vf_poll(run);
}

/* ---- Searching ---- */

static void set_block(vf_sieve *sieve, vf_block block, vf_vec3 origin) {
    blur(block, origin, &sieve->centre, &sieve->half);
    sieve->size = (float)vf_rough_length(block.half);
    sieve->count = 0;
}

static void set_bounds(vf_sieve *sieve, const vf_convex_region *region, vf_vec3 origin,
                       double growth) {
    vf_vec3 shift = vf_sub3(region->origin, origin);
    double swing = 0, range = vf_rough_length(shift);
    sieve->count = region->count;
    for (int i = 0; i < region->count; i++) {
        const vf_bound *h = &region->bound[i];
        double offset = h->offset + growth + vf_dot3(h->normal, shift) + h->swing * range;
        sieve->bound[i] = (vf_floats){(float)h->normal.x, (float)h->normal.y, (float)h->normal.z,
                                      (float)(offset + BLUR * fabs(offset) + FLT_MIN)};
        swing = vf_max(swing, h->swing);
    }
    sieve->swing = (float)(swing * (1 + BLUR) + BLUR);
}

static void begin(vf_segment_search *search, const vf_segment_tree *tree, vf_block whole,
                  vf_vec3 origin, uint32_t met) {
    search->tree = tree;
    search->origin = origin;
    search->visited = 0;
    set_block(&search->whole, whole, origin);
    search->waiting_count = tree->node_count > 0;
    search->waiting[0].branch = (vf_segment_branch){0};
    search->waiting[0].met = met;
}

void vf_segment_search_in(vf_segment_search *search, const vf_segment_tree *tree, bool sphere,
                          const vf_convex_region *regions, int count, double growth,
                          double foresight) {
    assert(count > 0 && count <= VF_MOST_SIEVES);
    vf_vec3 origin = regions->origin;
    extent whole = {origin, origin};
    for (int i = 0; i < count; i++) {
        vf_block block = vf_region_block(&regions[i], sphere, growth);
        block.half = vf_add3(block.half, (vf_vec3){foresight, foresight, foresight});
        whole = extent_with(whole, vf_sub3(block.centre, block.half));
        whole = extent_with(whole, vf_add3(block.centre, block.half));
        set_block(&search->sieve[i], block, origin);
        set_bounds(&search->sieve[i], &regions[i], origin, growth + foresight);
    }
    search->sphere = sphere;
    begin(search, tree, isfinite(whole.low.x) ? block_of(whole, 0) : (vf_block){origin, whole.high},
          origin, (1U << count) - 1);
}

void vf_segment_search_near(vf_segment_search *search, const vf_segment_tree *tree,
                            vf_segment segment, double reach) {
    extent e = extent_with((extent){segment.a, segment.a}, segment.b);
    begin(search, tree, block_of(e, reach), segment.a, 1);
    search->whole.size = -1; /* no node is smaller, so the block alone decides */
}

static inline vf_ints meet_block(const vf_spans *s, const vf_sieve *sieve) {
    return (vf_magnitudes(s->centre[0] - sieve->centre[0]) <= s->half[0] + sieve->half[0]) &
           (vf_magnitudes(s->centre[1] - sieve->centre[1]) <= s->half[1] + sieve->half[1]) &
           (vf_magnitudes(s->centre[2] - sieve->centre[2]) <= s->half[2] + sieve->half[2]);
}

/* No point of a span is farther from the origin. */
static inline vf_floats range_of(const vf_spans *s) {
    vf_floats range = {0};
    for (int axis = 0; axis < 3; axis++)
        range += vf_magnitudes(s->centre[axis]) + vf_magnitudes(s->half[axis]);
    return range;
}

static inline vf_floats along(vf_floats normal, const vf_floats *v, bool sphere) {
    vf_floats flat = v[0] * normal[0] + v[1] * normal[1];
    return sphere ? flat + v[2] * normal[2] : flat;
}

static inline vf_ints meet_bounds(const vf_spans *blocks, const vf_sieve *sieve, bool sphere) {
    vf_floats room = vf_in_all_lanes(INFINITY);
    for (const vf_floats *h = sieve->bound; h < sieve->bound + sieve->count; h++)
        room = vf_lesser((*h)[3] + along(vf_magnitudes(*h), blocks->half, sphere) -
                             along(*h, blocks->centre, sphere),
                         room);
    return ~(room + sieve->swing * range_of(blocks) < 0);
}

/* Bounds seldom rule out a block that is larger than theirs, nor single blocks one that is larger
 * than the whole. */
static void open_node(vf_segment_search *search, const vf_segment_node *node, uint32_t among) {
    vf_vec3 shift = vf_sub3(node->origin, search->origin);
    vf_spans blocks = node->blocks;
    blocks.centre[0] += (float)shift.x;
    blocks.centre[1] += (float)shift.y;
    blocks.centre[2] += (float)shift.z;
    vf_ints met = meet_block(&blocks, &search->whole) & (int32_t)among;
    if (node->least_size < search->whole.size)
        for (uint32_t left = among; left; left &= left - 1) {
            const vf_sieve *sieve = &search->sieve[__builtin_ctz(left)];
            vf_ints meets = meet_block(&blocks, sieve);
            if (node->least_size < sieve->size && vf_bits_of(meets))
                meets &= meet_bounds(&blocks, sieve, search->sphere);
            met &= meets | ~(int32_t)(left & -left);
        }
    int count = search->waiting_count;
    for (int k = VF_LANES - 1; k >= 0; k--) {
        search->waiting[count].branch = node->branch[k];
        search->waiting[count].met = (uint32_t)met[k];
        count += met[k] != 0;
    }
    assert(count < VF_MOST_WAITING);
    search->waiting_count = count;
    search->visited += VF_LANES - 1;
}

bool vf_segment_search_next(vf_segment_search *search) {
    while (search->waiting_count > 0) {
        search->waiting_count--;
        search->run = search->waiting[search->waiting_count].branch;
        search->met = search->waiting[search->waiting_count].met;
        if (search->run.end > search->run.first) {
            search->has_spans = false;
            return true;
        }
        open_node(search, &search->tree->node[search->run.first], search->met);
    }
    return false;
}

static inline vf_floats about(vf_vec3 place, vf_vec3 origin) {
    vf_vec3 arm = vf_sub3(place, origin);
    return (vf_floats){(float)arm.x, (float)arm.y, (float)arm.z};
}

/* The lanes beyond the run's end repeat its last point. */
static void load_spans(vf_segment_search *search) {
    const vf_segment_tree *tree = search->tree;
    const char *items = tree->items + (size_t)search->run.first * tree->item_size;
    size_t last = (size_t)(search->run.end - search->run.first - 1);
    vf_floats p[VF_LONGEST_RUN + 1];
    p[0] = about(((const vf_segment *)(const void *)items)->a, search->origin);
    for (size_t i = 0; i < (size_t)VF_LONGEST_RUN; i++) {
        const vf_segment *s = (const void *)(items + (i < last ? i : last) * tree->item_size);
        p[i + 1] = about(s->b, search->origin);
    }
    for (int i = 0; i < VF_LONGEST_RUN; i += VF_LANES)
        for (int axis = 0; axis < 3; axis++) {
            vf_floats a = {p[i][axis], p[i + 1][axis], p[i + 2][axis], p[i + 3][axis]};
            vf_floats b = {a[1], a[2], a[3], p[i + 4][axis]};
            search->spans[i / VF_LANES].centre[axis] = (a + b) / 2;
            search->spans[i / VF_LANES].half[axis] = (b - a) / 2;
        }
    search->has_spans = true;
}

/* Each bound shortens the reach of a segment from its centre, forwards or backwards. */
uint32_t vf_segments_in_region(vf_segment_search *search, int region, vf_reaches *reaches) {
    if (!search->has_spans)
        load_spans(search);
    const vf_sieve *sieve = &search->sieve[region];
    vf_floats ahead[VF_RUN_VECTORS], behind[VF_RUN_VECTORS], slack[VF_RUN_VECTORS];
    for (int i = 0; i < VF_RUN_VECTORS; i++) {
        ahead[i] = behind[i] = vf_in_all_lanes(1);
        slack[i] = sieve->swing * range_of(&search->spans[i]);
    }
    for (const vf_floats *h = sieve->bound; h < sieve->bound + sieve->count; h++)
        for (int i = 0; i < VF_RUN_VECTORS; i++) {
            const vf_spans *s = &search->spans[i];
            vf_floats rise = along(*h, s->half, search->sphere);
            vf_floats room = (*h)[3] + slack[i] - along(*h, s->centre, search->sphere);
            vf_floats reach = room / vf_magnitudes(rise);
            vf_ints falls = (vf_ints)rise >> 31;
            ahead[i] = vf_lesser(vf_unless(reach, falls), ahead[i]);
            behind[i] = vf_lesser(vf_unless(reach, ~falls), behind[i]);
        }
    vf_ints met = {0}, bit = {1, 2, 4, 8};
    for (int i = 0; i < VF_RUN_VECTORS; i++, bit <<= VF_LANES) {
        vf_ints meets = ahead[i] + behind[i] >= 0;
        met |= meets & bit;
        reaches->from[i] = vf_lesser(vf_unless((1 - behind[i]) / 2, ~meets), reaches->from[i]);
        reaches->rest[i] = vf_lesser(vf_unless((1 - ahead[i]) / 2, ~meets), reaches->rest[i]);
    }
    search->visited++;
    return vf_bits_of(met) & ((1U << (search->run.end - search->run.first)) - 1);
}
