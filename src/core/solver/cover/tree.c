#include "core/solver/cover/tree.h"

#include "core/base/parallel.h"
#include "core/base/select.h"

/* For one thread at a time: enough to outweigh handing them out. */
#define TASK_ENTRIES 16384
/* Entries that choose a node's axis. A wrong choice only makes its boxes less square. */
#define AXIS_SAMPLES 32
#define SMALL_LEAF 4 /* entries: about a cache line */
/* Entries. From here on the boxes would take megabytes, so the leaves are larger. */
#define LARGE_TREE 65536

static double entry_along(const void *entry, const void *axis) {
    return ((const tree_entry *)entry)->at.c[*(const int *)axis];
}

void select_nth(tree_entry *entries, size_t count, size_t nth, int axis) {
    vf_select(entries, count, sizeof *entries, nth, entry_along, &axis);
}

/* The entries that go before the cut of a range: about half, and whole subtrees. */
static size_t first_half(const tree *t, size_t count) {
    size_t subtree = t->leaf_size;
    while (subtree * WAYS < count)
        subtree *= WAYS;
    return count <= subtree ? count : (count + subtree) / (2 * subtree) * subtree;
}

static size_t split(const tree *t, tree_entry *entries, size_t count) {
    size_t half = first_half(t, count);
    box extent = box_empty();
    for (size_t i = 0; i < count; i += 1 + count / AXIS_SAMPLES)
        extent = box_union(extent, box_around(entries[i].at, 0));
    select_nth(entries, count, half, box_longest_axis(&extent));
    return half;
}

/* The leaves of one node need no order among them, unless they have several entries. */
static void split_wholly(const tree *t, tree_entry *entries, size_t count) {
    while (count > (t->leaf_size > 1 ? t->leaf_size : WAYS)) {
        size_t half = split(t, entries, count);
        split_wholly(t, entries + half, count - half);
        count = half;
    }
}

/* The ranges after so many cuts. A task's bits say which side of each it is on. */
typedef struct round_of_cuts {
    tree *tree;
    int cuts;
    atomic_bool goes_on;
} round_of_cuts;

static void split_task(void *context, size_t task, int worker) {
    (void)worker;
    round_of_cuts *job = context;
    tree_entry *entries = job->tree->entry;
    size_t count = job->tree->count;
    for (int cut = job->cuts - 1; cut >= 0; cut--) {
        if (count <= TASK_ENTRIES)
            return;
        size_t half = first_half(job->tree, count);
        entries += task >> cut & 1 ? half : 0;
        count = task >> cut & 1 ? count - half : half;
    }
    if (count <= TASK_ENTRIES) {
        split_wholly(job->tree, entries, count);
        return;
    }
    split(job->tree, entries, count);
    job->goes_on = true;
}

static bool run_tasks(vf_run *run, size_t count, vf_task_fn task, void *job, bool shared) {
    if (shared && count > 1)
        return vf_parallel(run, count, task, job);
    for (size_t i = 0; i < count; i++)
        task(job, i, 0);
    return true;
}

/* The parent of the last leaf. */
static size_t last_node(const tree *t) {
    return tree_parent(t->first_leaf + (t->count > 0 ? t->count - 1 : 0) / t->leaf_size);
}

bool tree_like(vf_run *run, const tree *model, tree *t) {
    *t = *model;
    t->node = VF_NEW(run, tree_node, last_node(t) + 1);
    return t->node != NULL;
}

bool tree_build(vf_run *run, tree *t, tree_entry *entries, size_t count, bool shared) {
    assert(count <= INT32_MAX);
    tree shape = {entries, NULL, count, 1,
                  !shared              ? 1
                  : count < LARGE_TREE ? SMALL_LEAF
                                       : LARGEST_LEAF};
    for (size_t leaves = WAYS; leaves * shape.leaf_size < count; leaves *= WAYS)
        shape.first_leaf += leaves;
    if (!tree_like(run, &shape, t) || !entries)
        return false;
    for (round_of_cuts job = {t, 0, true}; atomic_exchange(&job.goes_on, false); job.cuts++)
        if (!run_tasks(run, (size_t)1 << job.cuts, split_task, &job, shared))
            return false;
    return true;
}

static void set_box(tree *t, size_t node, box extent) {
    tree_node *parent = &t->node[tree_parent(node)];
    EACH_AXIS(k) {
        parent->low[k][tree_way(node)] = extent.low.c[k];
        parent->high[k][tree_way(node)] = extent.high.c[k];
    }
}

static box children_extent(const tree_node *n) {
    box extent;
    EACH_AXIS(k) {
        lanes low = lanes_all(HUGE_VAL), high = -low;
        EACH_LANES(i, WAYS) {
            low = lanes_min(low, lanes_at(n->low[k] + i));
            high = lanes_max(high, lanes_at(n->high[k] + i));
        }
        extent.low.c[k] = least_lane(low);
        extent.high.c[k] = -least_lane(-high);
    }
    return extent;
}

typedef struct fitting {
    tree *tree;
    tree_box_fn box_of;
    const void *context;
} fitting;

static void fit_leaf(const fitting *job, size_t leaf) {
    tree *t = job->tree;
    box extent = box_empty();
    for (size_t i = leaf * t->leaf_size; i < (leaf + 1) * t->leaf_size && i < t->count; i++)
        extent = box_union(extent, job->box_of ? job->box_of(job->context, &t->entry[i])
                                               : box_around(t->entry[i].at, 0));
    set_box(t, t->first_leaf + leaf, extent);
}

static void fit_task(void *context, size_t task, int worker) {
    (void)worker;
    const fitting *job = context;
    const tree *t = job->tree;
    size_t each = TASK_ENTRIES / t->leaf_size, end = WAYS * (last_node(t) + 1) + 1 - t->first_leaf;
    for (size_t leaf = task * each; leaf < (task + 1) * each && leaf < end; leaf++)
        fit_leaf(job, leaf);
}

bool tree_fit(vf_run *run, tree *t, tree_box_fn box_of, const void *context, bool shared) {
    fitting job = {t, box_of, context};
    if (!run_tasks(run, t->count / TASK_ENTRIES + 1, fit_task, &job, shared))
        return false;
    /* Level by level, with the empty boxes that fill up the last parent. */
    for (size_t first = tree_parent(t->first_leaf), last = last_node(t); first > 0;
         first = tree_parent(first), last = tree_parent(last))
        for (size_t node = first; tree_parent(node) <= tree_parent(last); node++)
            set_box(t, node, node <= last ? children_extent(&t->node[node]) : box_empty());
    return true;
}

void tree_refit(tree *t, size_t position, tree_box_fn box_of, const void *context) {
    size_t leaf = position / t->leaf_size;
    fit_leaf(&(fitting){t, box_of, context}, leaf);
    for (size_t node = tree_parent(t->first_leaf + leaf); node > 0; node = tree_parent(node)) {
        box extent = children_extent(&t->node[node]), old = tree_box(t, node);
        if (same_point(extent.low, old.low) && same_point(extent.high, old.high))
            break;
        set_box(t, node, extent);
    }
}

void tree_free(tree *t) {
    free(t->entry);
    free(t->node);
    *t = (tree){0};
}
