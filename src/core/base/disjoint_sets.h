/* Disjoint sets of the numbers from 0 up, as an array of parents. A set's root is its least. */
#ifndef VF_BASE_DISJOINT_SETS_H
#define VF_BASE_DISJOINT_SETS_H

#include "core/base/memory.h"

static inline void vf_sets_separate(int32_t *parent, size_t count) {
    for (size_t i = 0; i < count; i++)
        parent[i] = (int32_t)i;
}

/* Every number in a set of its own, or NULL. The caller frees it. */
static inline int32_t *vf_sets_create(vf_run *run, size_t count) {
    int32_t *parent = VF_NEW(run, int32_t, count);
    vf_sets_separate(parent, parent ? count : 0);
    return parent;
}

static inline int32_t vf_sets_root(int32_t *parent, int32_t item) {
    while (parent[item] != item)
        item = parent[item] = parent[parent[item]];
    return item;
}

/* False if they were in one set already. */
static inline bool vf_sets_join(int32_t *parent, int32_t a, int32_t b) {
    a = vf_sets_root(parent, a);
    b = vf_sets_root(parent, b);
    parent[a < b ? b : a] = a < b ? a : b;
    return a != b;
}

#endif
