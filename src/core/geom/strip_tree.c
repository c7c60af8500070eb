#include "core/geom/strip_tree.h"

#include "core/base/parallel.h"
#include "core/base/select.h"

#define LEAF_SIZE 8 /* as in the box tree */
#define SAMPLES 24  /* sticks that choose a direction: a poor one costs time, never a result */

typedef struct range {
    vf_stick *first;
    size_t count;
} range;

static range range_of(const vf_strip_tree *tree, size_t node, int level) {
    uint64_t index = node - ((size_t)1 << level), count = tree->sticks.count;
    size_t first = (size_t)(index * count >> level), end = (size_t)((index + 1) * count >> level);
    return (range){tree->sticks.at + first, end - first};
}

/* Directions are averaged at twice their angle, so that opposite ones agree. */
static vf_vec2 doubled(vf_vec2 v) {
    return (vf_vec2){v.x * v.x - v.y * v.y, 2 * v.x * v.y};
}

static vf_vec2 halved(vf_vec2 v) {
    double length = vf_length(v);
    vf_vec2 axis = v.x > 0 ? (vf_vec2){length + v.x, v.y} : (vf_vec2){v.y, length - v.x};
    return length > 1e-150 ? vf_scale(axis, 1 / vf_length(axis)) : (vf_vec2){1, 0};
}

/* Along or across the sticks, whichever separates more of them for their size. */
static vf_vec2 split_axis(range r) {
    size_t stride = r.count / SAMPLES + 1;
    vf_vec2 sum = {0, 0}, mean = {0, 0}, spread = {0, 0}, size = {0, 0};
    size_t taken = 0;
    for (size_t i = 0; i < r.count; i += stride, taken++) {
        sum = vf_add(sum, doubled(r.first[i].half));
        mean = vf_add(mean, vf_sub(r.first[i].centre, r.first->centre));
    }
    mean = vf_add(r.first->centre, vf_scale(mean, 1 / (double)taken));
    vf_vec2 axis = halved(sum);
    for (size_t i = 0; i < r.count; i += stride) {
        const vf_stick *s = &r.first[i];
        vf_vec2 offset = vf_sub(s->centre, mean);
        spread =
            vf_add(spread, (vf_vec2){fabs(vf_dot(axis, offset)), fabs(vf_cross(axis, offset))});
        size = vf_add(size, (vf_vec2){fabs(vf_dot(axis, s->half)) + s->margin,
                                      fabs(vf_cross(axis, s->half)) + s->margin});
    }
    /* Sticks that are short for their spread are split like points, on the longer side. */
    bool along = spread.x * size.y >= spread.y * size.x ||
                 spread.x * spread.x > 16 * size.x * spread.y + spread.y * spread.y;
    return along ? axis : (vf_vec2){-axis.y, axis.x};
}

static double centre_along(const void *stick, const void *axis) {
    return vf_dot(*(const vf_vec2 *)axis, ((const vf_stick *)stick)->centre);
}

static vf_strip enclose(range r) {
    vf_vec2 sum = {0, 0}, base = r.first->centre;
    for (size_t i = 0; i < r.count; i += r.count / SAMPLES + 1)
        sum = vf_add(sum, vf_add(doubled(r.first[i].half),
                                 vf_scale(doubled(vf_sub(r.first[i].centre, base)), 0.1)));
    vf_vec2 axis = halved(sum), low = {0, 0}, high = {0, 0};
    int32_t group = r.first->group;
    for (const vf_stick *s = r.first; s < r.first + r.count; s++) {
        vf_vec2 offset = vf_sub(s->centre, base);
        vf_vec2 at = {vf_dot(axis, offset), vf_cross(axis, offset)};
        vf_vec2 size = {fabs(vf_dot(axis, s->half)) + s->margin,
                        fabs(vf_cross(axis, s->half)) + s->margin};
        low = (vf_vec2){vf_min(low.x, at.x - size.x), vf_min(low.y, at.y - size.y)};
        high = (vf_vec2){vf_max(high.x, at.x + size.x), vf_max(high.y, at.y + size.y)};
        group = s->group == group ? group : -1;
    }
    vf_vec2 middle = vf_scale(vf_add(low, high), 0.5);
    vf_vec2 shift = {axis.x * middle.x - axis.y * middle.y, axis.y * middle.x + axis.x * middle.y};
    return (vf_strip){vf_add(base, shift), axis, high.x - middle.x, high.y - middle.y, group};
}

typedef struct branch {
    const vf_strip_tree *tree;
    size_t node;
    int level;
} branch;

static branch child_of(branch b, size_t which) {
    return (branch){b.tree, 2 * b.node + which, b.level + 1};
}

static bool is_leaf(branch b) {
    return b.level == b.tree->depth;
}

/* Whether one thread takes all of it. */
static bool is_part(branch b) {
    return (size_t)LEAF_SIZE << (b.tree->depth - b.level) <= VF_PART_STICKS;
}

static void build_node(branch b) {
    range r = range_of(b.tree, b.node, b.level);
    b.tree->node[b.node] = enclose(r);
    if (is_leaf(b))
        return;
    vf_vec2 axis = split_axis(r);
    vf_select(r.first, r.count, sizeof *r.first, range_of(b.tree, 2 * b.node, b.level + 1).count,
              centre_along, &axis);
    for (size_t i = 0; i < 2 && is_part(b); i++)
        build_node(child_of(b, i));
}

static void build_in_level(void *leftmost, size_t task, int worker) {
    (void)worker;
    branch b = *(const branch *)leftmost;
    b.node += task;
    build_node(b);
}

bool vf_strip_tree_build(vf_run *run, vf_strip_tree *tree) {
    if (tree->sticks.count == 0)
        return true;
    while ((size_t)LEAF_SIZE << tree->depth < tree->sticks.count)
        tree->depth++;
    tree->node = VF_NEW(run, vf_strip, (size_t)2 << tree->depth);
    branch b = {tree, 1, 0};
    while (tree->node && vf_parallel(run, b.node, build_in_level, &b) && !is_part(b))
        b = child_of(b, 0);
    return !vf_failed(run);
}

void vf_strip_tree_free(vf_strip_tree *tree) {
    free(tree->sticks.at);
    free(tree->node);
    *tree = (vf_strip_tree){0};
}

static bool strips_meet(const vf_strip *a, const vf_strip *b) {
    vf_vec2 offset = vf_sub(b->centre, a->centre);
    double cosine = fabs(vf_dot(a->axis, b->axis)), sine = fabs(vf_cross(a->axis, b->axis));
    return (a->group < 0 || a->group != b->group) &&
           (fabs(vf_dot(a->axis, offset)) <=
            a->half_length + b->half_length * cosine + b->half_width * sine) &
               (fabs(vf_cross(a->axis, offset)) <=
                a->half_width + b->half_length * sine + b->half_width * cosine) &
               (fabs(vf_dot(b->axis, offset)) <=
                b->half_length + a->half_length * cosine + a->half_width * sine) &
               (fabs(vf_cross(b->axis, offset)) <=
                b->half_width + a->half_length * sine + a->half_width * cosine);
}

static inline bool stick_meets_strip(const vf_stick *s, const vf_strip *strip) {
    vf_vec2 offset = vf_sub(s->centre, strip->centre);
    double along = fabs(vf_dot(strip->axis, s->half)),
           across = fabs(vf_cross(strip->axis, s->half));
    double length = strip->half_length + s->margin, width = strip->half_width + s->margin;
    return (fabs(vf_dot(strip->axis, offset)) <= length + along) &
           (fabs(vf_cross(strip->axis, offset)) <= width + across) &
           (fabs(vf_cross(s->half, offset)) <= length * across + width * along);
}

static inline bool sticks_meet(const vf_stick *a, const vf_stick *b) {
    vf_vec2 offset = vf_sub(b->centre, a->centre);
    double margin = a->margin + b->margin;
    if ((fabs(offset.x) > fabs(a->half.x) + fabs(b->half.x) + margin) |
        (fabs(offset.y) > fabs(a->half.y) + fabs(b->half.y) + margin))
        return false;
    double skew = fabs(vf_cross(a->half, b->half));
    return fabs(vf_cross(a->half, offset)) <= skew + margin * (fabs(a->half.x) + fabs(a->half.y)) &&
           fabs(vf_cross(b->half, offset)) <= skew + margin * (fabs(b->half.x) + fabs(b->half.y)) &&
           (a->group < 0 || a->group != b->group);
}

static bool keep_polling(vf_pairing *pairing) {
    return pairing->steps++ % 1024 != 0 || vf_poll(pairing->run);
}

static bool pair_with_range(vf_pairing *pairing, const vf_stick *stick, range r) {
    for (const vf_stick *other = r.first; other < r.first + r.count; other++)
        if (sticks_meet(stick, other) &&
            !pairing->visit(pairing->context, stick->item, other->item))
            return false;
    return keep_polling(pairing);
}

static bool pair_with_branch(vf_pairing *pairing, const vf_stick *stick, branch b) {
    const vf_strip *strip = &b.tree->node[b.node];
    if (!stick_meets_strip(stick, strip) || (stick->group >= 0 && stick->group == strip->group))
        return true;
    if (is_leaf(b))
        return pair_with_range(pairing, stick, range_of(b.tree, b.node, b.level));
    return pair_with_branch(pairing, stick, child_of(b, 0)) &&
           pair_with_branch(pairing, stick, child_of(b, 1));
}

static bool pair_branches(vf_pairing *pairing, branch a, branch b) {
    const vf_strip *first = &a.tree->node[a.node], *second = &b.tree->node[b.node];
    if (!strips_meet(first, second))
        return true;
    if (is_leaf(a) || is_leaf(b)) {
        branch leaf = is_leaf(a) ? a : b;
        range r = range_of(leaf.tree, leaf.node, leaf.level);
        for (size_t i = 0; i < r.count; i++)
            if (!pair_with_branch(pairing, &r.first[i], is_leaf(a) ? b : a))
                return false;
        return keep_polling(pairing);
    }
    for (size_t i = 0; i < 2; i++)
        for (size_t j = 0; j < 2; j++)
            if (!pair_branches(pairing, child_of(a, i), child_of(b, j)))
                return false;
    return true;
}

static bool pair_within(vf_pairing *pairing, branch b) {
    if (b.tree->node[b.node].group >= 0)
        return true;
    if (!is_leaf(b))
        return pair_within(pairing, child_of(b, 0)) && pair_within(pairing, child_of(b, 1)) &&
               pair_branches(pairing, child_of(b, 0), child_of(b, 1));
    for (range r = range_of(b.tree, b.node, b.level); r.count > 1; r.first++, r.count--)
        if (!pair_with_range(pairing, r.first, (range){r.first + 1, r.count - 1}))
            return false;
    return true;
}

/* A part, or else the two halves of a larger branch against each other. */
static bool pair_part(vf_pairing *pairing, const void *branches, size_t part) {
    branch b = ((const branch *)branches)[part];
    return is_part(b) ? pair_within(pairing, b)
                      : pair_branches(pairing, child_of(b, 0), child_of(b, 1));
}

/* In the order that pair_within takes them. Returns the end of the list. */
static branch *list_parts(branch b, branch *end) {
    if (!is_part(b))
        end = list_parts(child_of(b, 1), list_parts(child_of(b, 0), end));
    *end = b;
    return end + 1;
}

bool vf_strip_tree_pairs(vf_pairing *pairing, const vf_strip_tree *first,
                         const vf_strip_tree *second) {
    if (!first->node || !second->node)
        return true;
    branch root = {first, 1, 0};
    if (first != second)
        return pair_branches(pairing, root, (branch){second, 1, 0});
    branch *parts = VF_NEW(pairing->run, branch, 4 * first->sticks.count / VF_PART_STICKS + 1);
    bool ok = parts && vf_pairing_share(pairing, (size_t)(list_parts(root, parts) - parts),
                                        pair_part, parts);
    free(parts);
    return ok;
}

static bool meets_any(const vf_strip *strip, branch b) {
    if (!strips_meet(strip, &b.tree->node[b.node]))
        return false;
    if (!is_leaf(b))
        return meets_any(strip, child_of(b, 0)) || meets_any(strip, child_of(b, 1));
    range r = range_of(b.tree, b.node, b.level);
    for (size_t i = 0; i < r.count; i++)
        if (stick_meets_strip(&r.first[i], strip))
            return true;
    return false;
}

bool vf_strip_tree_near(vf_pairing *pairing, vf_stick *sticks, size_t count,
                        const vf_strip_tree *tree) {
    assert(count <= VF_STICK_BATCH);
    if (!tree->node || count == 0)
        return true;
    branch root = {tree, 1, 0};
    vf_strip around = enclose((range){sticks, count});
    if (count == 1 || meets_any(&around, root))
        for (size_t i = 0; i < count; i++)
            if (!pair_with_branch(pairing, &sticks[i], root))
                return false;
    return keep_polling(pairing);
}

/* ---- Sharing a search out ---- */

/* The pairs of a part that matter. One with more than it has sticks is searched again when its
 * turn comes, so that a visit can stop a tangle before it fills the memory. */
typedef struct harvest {
    const vf_pairing *pairing;
    VF_LIST(int32_t) items;
    bool is_whole;
} harvest;

typedef struct sharing {
    const vf_pairing *pairing;
    vf_search_fn fn;
    const void *search;
    harvest *harvests;
} sharing;

static bool gather_pair(void *context, int32_t first, int32_t second) {
    harvest *h = context;
    const vf_pairing *pairing = h->pairing;
    return !pairing->matters(pairing->context, first, second) ||
           (h->items.count / 2 < VF_PART_STICKS && VF_PUSH(pairing->run, h->items, first) &&
            VF_PUSH(pairing->run, h->items, second));
}

static void gather_part(void *context, size_t part, int worker) {
    (void)worker;
    const sharing *s = context;
    harvest h = {.pairing = s->pairing};
    vf_pairing gathering = {s->pairing->run, gather_pair, .context = &h};
    h.is_whole = s->fn(&gathering, s->search, part);
    s->harvests[part] = h;
}

bool vf_pairing_share(vf_pairing *pairing, size_t count, vf_search_fn fn, const void *search) {
    vf_run *run = pairing->run;
    sharing s = {pairing, fn, search, VF_NEW(run, harvest, count)};
    bool shares = pairing->matters && count > 1 && vf_worker_count(run) > 1;
    bool ok = s.harvests && (!shares || vf_parallel(run, count, gather_part, &s));
    for (size_t part = 0; s.harvests && part < count; part++) {
        const harvest *h = &s.harvests[part];
        ok = ok && (h->is_whole || fn(pairing, search, part));
        for (size_t i = 0; ok && h->is_whole && i < h->items.count; i += 2)
            ok = pairing->visit(pairing->context, h->items.at[i], h->items.at[i + 1]);
        free(h->items.at);
    }
    free(s.harvests);
    return ok;
}
