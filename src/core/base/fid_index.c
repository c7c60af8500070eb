#include "core/base/fid_index.h"

#include "core/base/memory.h"

static int by_fid(const void *left, const void *right) {
    int64_t a = ((const vf_fid_entry *)left)->fid, b = ((const vf_fid_entry *)right)->fid;
    return (a > b) - (a < b);
}

bool vf_fid_index_build(vf_run *run, const int64_t *fids, size_t count, vf_fid_index *index) {
    *index = (vf_fid_index){.entries = VF_NEW(run, vf_fid_entry, count)};
    if (!index->entries)
        return false;
    index->count = count;
    for (size_t f = 0; f < count; f++)
        index->entries[f] = (vf_fid_entry){fids[f], (int32_t)f};
    qsort(index->entries, count, sizeof *index->entries, by_fid);
    return true;
}

void vf_fid_index_free(vf_fid_index *index) {
    free(index->entries);
    *index = (vf_fid_index){0};
}

int32_t vf_fid_index_find(const vf_fid_index *index, int64_t fid, int32_t missing) {
    vf_fid_entry key = {.fid = fid};
    const vf_fid_entry *found = bsearch(&key, index->entries, index->count, sizeof key, by_fid);
    return found ? found->feature : missing;
}

const int64_t *vf_fid_index_repeat(const vf_fid_index *index) {
    for (size_t i = 1; i < index->count; i++)
        if (index->entries[i].fid == index->entries[i - 1].fid)
            return &index->entries[i].fid;
    return NULL;
}
