/* An index from FIDs to features. Stored sites name their feature by its FID, while the core knows
 * it by its index. */
#ifndef VF_BASE_FID_INDEX_H
#define VF_BASE_FID_INDEX_H

#include <stdint.h>

#include "core/base/run.h"

typedef struct vf_fid_entry {
    int64_t fid;
    int32_t feature;
} vf_fid_entry;

typedef struct vf_fid_index {
    vf_fid_entry *entries; /* by rising FID */
    size_t count;
} vf_fid_index;

/* Feature f has fids[f]. The index can be freed after a failure too. */
bool vf_fid_index_build(vf_run *run, const int64_t *fids, size_t count, vf_fid_index *index);
void vf_fid_index_free(vf_fid_index *index);

/* A feature that has this FID, or else `missing`. */
int32_t vf_fid_index_find(const vf_fid_index *index, int64_t fid, int32_t missing);

/* The least FID that several features have, or NULL. */
const int64_t *vf_fid_index_repeat(const vf_fid_index *index);

#endif
