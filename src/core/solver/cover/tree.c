#include "core/solver/cover/tree.h"

#include "core/base/parallel.h"
#include "core/base/select.h"

/* For one thread at a time: enough to outweigh handing them out. */
#define TASK_LEAVES 2048
/* Entries that choose a node's axis. A wrong choice only makes its boxes less square. */
#define AXIS_SAMPLES 64

static double entry_along(const void *entry, const void *axis) {
    return ((const tree_entry *)entry)->at.c[*(const int *)axis];
}

void select_nth(tree_entry *entries, size_t count, size_t nth, int axis) {
    vf_select(entries, count, sizeof *entries, nth, entry_along, &axis);
}

/* The nodes of one level, each with `leaves` leaves under it. */
typedef struct level {
    tree *tree;
    size_t leaves;
    tree_box_fn box_of;
    const void *context;
} level;

static void split(tree *t, size_t first_leaf, size_t leaves) {
    size_t first = tree_leaf_start(t, first_leaf);
    size_t count = tree_leaf_start(t, first_leaf + leaves) - first;
    box extent = box_empty();
    for (size_t i = 0; i < count; i += 1 + count / AXIS_SAMPLES)
        extent = box_union(extent, box_around(t->entry[first + i].at, 0));
    select_nth(t->entry + first, count, tree_leaf_start(t, first_leaf + leaves / 2) - first,
               box_longest_axis(&extent));
}

static void split_task(void *context, size_t task, int worker) {
    (void)worker;
    const level *job = context;
    size_t first = job->tree->leaf_count + task * job->leaves;
    size_t smallest = job->leaves > TASK_LEAVES ? job->leaves : 2;
    for (size_t leaves = job->leaves; leaves >= smallest; leaves /= 2)
        for (size_t leaf = first; leaf < first + job->leaves; leaf += leaves)
            split(job->tree, leaf, leaves);
}

static bool run_level(vf_run *run, level *job, vf_task_fn task, bool shared) {
    size_t count = job->tree->leaf_count / job->leaves;
    if (shared && count > 1)
        return vf_parallel(run, count, task, job);
    for (size_t i = 0; i < count; i++)
        task(job, i, 0);
    return true;
}

/* A large tree has larger leaves, or its boxes would take as much memory as its entries. The steps
 * are where that memory begins to count: at some megabytes, and at some tens. */
static size_t leaf_size(size_t count, bool shared) {
    return !shared || count < 1 << 16 ? LEAF_SIZE : count < 1 << 21 ? 16 : LARGEST_LEAF;
}

bool tree_build(vf_run *run, tree *t, tree_entry *entries, size_t count, bool shared) {
    assert(count <= INT32_MAX);
    *t = (tree){.entry = entries, .count = count, .leaf_count = 1};
    while (t->leaf_count * leaf_size(count, shared) < count)
        t->leaf_count *= 2;
    t->node = VF_NEW(run, box, 2 * t->leaf_count);
    if (!entries || !t->node)
        return false;
    for (level job = {.tree = t, .leaves = t->leaf_count};; job.leaves /= 2) {
        if (!run_level(run, &job, split_task, shared))
            return false;
        if (job.leaves <= TASK_LEAVES)
            return true;
    }
}

static void fit_leaf(tree *t, size_t leaf, tree_box_fn box_of, const void *context) {
    box extent = box_empty();
    for (size_t i = tree_leaf_start(t, leaf), end = tree_leaf_start(t, leaf + 1); i < end; i++)
        extent = box_union(extent,
                           box_of ? box_of(context, &t->entry[i]) : box_around(t->entry[i].at, 0));
    t->node[leaf] = extent;
}

static void fit_task(void *context, size_t task, int worker) {
    (void)worker;
    const level *job = context;
    size_t first = job->tree->leaf_count + task * job->leaves;
    for (size_t leaf = first; leaf < first + job->leaves; leaf++)
        fit_leaf(job->tree, leaf, job->box_of, job->context);
}

bool tree_fit(vf_run *run, tree *t, tree_box_fn box_of, const void *context, bool shared) {
    level job = {t, t->leaf_count < TASK_LEAVES ? t->leaf_count : TASK_LEAVES, box_of, context};
    if (!run_level(run, &job, fit_task, shared))
        return false;
    for (size_t node = t->leaf_count - 1; node > 0; node--)
        t->node[node] = box_union(t->node[2 * node], t->node[2 * node + 1]);
    return true;
}

void tree_refit_leaf(tree *t, size_t leaf, tree_box_fn box_of, const void *context) {
    fit_leaf(t, leaf, box_of, context);
    for (size_t node = leaf / 2; node > 0; node /= 2) {
        box extent = box_union(t->node[2 * node], t->node[2 * node + 1]);
        if (same_point(extent.low, t->node[node].low) &&
            same_point(extent.high, t->node[node].high))
            break;
        t->node[node] = extent;
    }
}

void tree_free(tree *t) {
    free(t->entry);
    free(t->node);
    *t = (tree){0};
}
