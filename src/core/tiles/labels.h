/* The distinct labels of a tile, in order. They count through the whole layer, which is too far for
 * an array with an entry for each. */
#ifndef VF_TILES_LABELS_H
#define VF_TILES_LABELS_H

#include "core/base/memory.h"
#include "core/base/select.h"

typedef struct vf_labels {
    int32_t *at;
    size_t count;
} vf_labels;

/* `labels` starts zeroed; the caller frees its array. */
static inline bool vf_labels_collect(vf_run *run, const int32_t *all, size_t count,
                                     vf_labels *labels) {
    labels->at = VF_NEW(run, int32_t, count);
    if (!labels->at)
        return false;
    size_t listed = 0;
    for (size_t i = 0; i < count; i++)
        if (i < 2 || (all[i] != all[i - 1] && all[i] != all[i - 2]))
            labels->at[listed++] = all[i];
    qsort(labels->at, listed, sizeof *labels->at, vf_rising_indices);
    for (size_t i = 0; i < listed; i++)
        if (i == 0 || labels->at[i] != labels->at[labels->count - 1])
            labels->at[labels->count++] = labels->at[i];
    return true;
}

/* Its place among them, or -1. */
static inline int32_t vf_labels_rank(const vf_labels *labels, int32_t label) {
    const int32_t *found =
        bsearch(&label, labels->at, labels->count, sizeof label, vf_rising_indices);
    return found ? (int32_t)(found - labels->at) : -1;
}

#endif
