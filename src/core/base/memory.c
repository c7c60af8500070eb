#include "core/base/memory.h"

#include <string.h>

/* A trim walks the whole heap, and a smaller job has only some megabytes to give back. */
#define ITEMS_WORTH_A_TRIM 1000000

static bool out_of_memory(vf_run *run) {
    return vf_fail(run, VOROFIT_ERROR_MEMORY,
                   "out of memory; take a part of the layer (-where, -spat) or a larger "
                   "--tolerance");
}

void *vf_allocate(vf_run *run, size_t count, size_t size) {
    void *items = calloc(count ? count : 1, size);
    if (!items)
        out_of_memory(run);
    return items;
}

void vf_trim_heap(size_t items) {
    if (items >= ITEMS_WORTH_A_TRIM)
        vf_release_free_memory();
}

bool vf_grow(vf_run *run, void *items, size_t *capacity, size_t wanted, size_t size) {
    size_t larger = *capacity + *capacity / 2 + 8;
    if (larger < wanted)
        larger = wanted;
    if (larger > SIZE_MAX / size)
        return out_of_memory(run);
    void *old;
    memcpy(&old, items, sizeof old);
    void *moved = realloc(old, larger * size);
    if (!moved)
        return out_of_memory(run);
    memcpy(items, &moved, sizeof moved);
    *capacity = larger;
    return true;
}
