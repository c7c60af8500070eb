/* The point table: a hash table that finds items by their place. An item is a number, and its
 * coordinates stay with the caller, so one table serves points of any space, the squares of a grid
 * and segments.
 *
 *     vf_lookup lookup = vf_lookup_begin(&table, vf_hash_point(p));
 *     while (vf_lookup_next(&lookup) && !vf_same_point(xy[lookup.item], p))
 *         continue;
 *     if (lookup.item < 0)
 *         vf_lookup_put(&lookup, new_item);
 */
#ifndef VF_GEOM_POINT_TABLE_H
#define VF_GEOM_POINT_TABLE_H

#include "core/base/memory.h"
#include "core/geom/point_hash.h"

/* Release `slot` with free(). */
typedef struct vf_point_table {
    uint32_t *slot; /* 0 if free; else an item plus one under the mask, and hash bits above it */
    uint32_t item_mask;
    uint32_t capacity; /* items are below it */
    size_t slot_count;
} vf_point_table;

/* A third of the slots stay free, which keeps a lookup within a cache line or two. */
#define VF_POINT_TABLE_SLOTS(capacity) ((capacity) + (capacity) / 2 + 1)

/* An empty table in the caller's zeroed slots. */
static inline vf_point_table vf_point_table_in(uint32_t *slots, size_t capacity) {
    uint32_t mask = UINT32_MAX >> __builtin_clz((uint32_t)capacity | 1);
    return (vf_point_table){slots, mask, (uint32_t)capacity, VF_POINT_TABLE_SLOTS(capacity)};
}

/* The table can be freed after a failure too. */
static inline bool vf_point_table_init(vf_run *run, size_t capacity, vf_point_table *table) {
    *table = (vf_point_table){0};
    if (capacity > INT32_MAX)
        return vf_fail(run, VOROFIT_ERROR_LIMIT,
                       "%zu points are more than can be indexed; take a part of the layer (-where, "
                       "-spat)",
                       capacity);
    *table = vf_point_table_in(VF_NEW(run, uint32_t, VF_POINT_TABLE_SLOTS(capacity)), capacity);
    return table->slot != NULL;
}

typedef struct vf_lookup {
    const vf_point_table *table;
    uint32_t *slot;
    uint32_t tag; /* tells most other places apart without a look at their coordinates */
    int32_t item; /* in hand, or -1 */
} vf_lookup;

static inline vf_lookup vf_lookup_begin(const vf_point_table *table, uint64_t hash) {
    return (vf_lookup){table, table->slot + ((hash >> 32) * table->slot_count >> 32),
                       (uint32_t)hash & ~table->item_mask, -1};
}

/* Finds each item that was put with this hash, the earliest first, and a few others. */
static inline bool vf_lookup_next(vf_lookup *lookup) {
    const vf_point_table *table = lookup->table;
    for (bool moves = lookup->item >= 0;; moves = true) {
        if (moves && ++lookup->slot == table->slot + table->slot_count)
            lookup->slot = table->slot;
        if (!*lookup->slot || (*lookup->slot & ~table->item_mask) == lookup->tag)
            break;
    }
    lookup->item = (int32_t)(*lookup->slot & table->item_mask) - 1;
    return lookup->item >= 0;
}

/* After vf_lookup_next: replaces the item in hand, or adds one if there is none. */
static inline void vf_lookup_put(vf_lookup *lookup, int32_t item) {
    assert(item >= 0 && (uint32_t)item < lookup->table->capacity);
    *lookup->slot = lookup->tag | ((uint32_t)item + 1);
    lookup->item = item;
}

/* Adds an item, whatever else has its place. */
static inline void vf_point_table_add(const vf_point_table *table, uint64_t hash, int32_t item) {
    vf_lookup lookup = vf_lookup_begin(table, hash);
    while (vf_lookup_next(&lookup))
        continue;
    vf_lookup_put(&lookup, item);
}

/* Starts loading what a later lookup will read, for a table too large for the cache. */
static inline void vf_point_table_prefetch(const vf_point_table *table, uint64_t hash) {
    __builtin_prefetch(vf_lookup_begin(table, hash).slot);
}

/* The whole lookup of p, in a table whose item i lies at xy[i]. */
static inline vf_lookup vf_point_table_find(const vf_point_table *table, const vf_vec2 *xy,
                                            vf_vec2 p) {
    vf_lookup lookup = vf_lookup_begin(table, vf_hash_point(p));
    while (vf_lookup_next(&lookup) && !vf_same_point(xy[lookup.item], p))
        continue;
    return lookup;
}

/* The same whichever way the segment runs. */
static inline uint64_t vf_hash_segment(const vf_vec2 *ends) {
    return vf_hash_point(ends[0]) + vf_hash_point(ends[1]);
}

/* Adds the segment that starts at point i, unless the table has it. */
static inline bool vf_segment_is_new(const vf_point_table *seen, const vf_vec2 *xy, size_t i) {
    vf_lookup lookup = vf_lookup_begin(seen, vf_hash_segment(xy + i));
    while (vf_lookup_next(&lookup)) {
        const vf_vec2 *known = xy + lookup.item;
        if ((vf_same_point(known[0], xy[i]) && vf_same_point(known[1], xy[i + 1])) ||
            (vf_same_point(known[1], xy[i]) && vf_same_point(known[0], xy[i + 1])))
            return false;
    }
    vf_lookup_put(&lookup, (int32_t)i);
    return true;
}

#endif
