#include "core/graph/node/weld.h"

#include "core/geom/point_hash.h"

/* In units of the reach: wide enough that most searches stay in one cell. */
#define CELL_WIDTH 24

/* Cell walls are shifted off round numbers, where clean data would sit on them. */
static int64_t cell_of(const vf_welder *welder, double coordinate) {
    double scaled = coordinate * welder->cells_per_unit + 0.41;
    return (int64_t)scaled - (scaled < 0);
}

static uint64_t hash_cell(int64_t x, int64_t y, int64_t z) {
    return vf_hash_coordinates((const double[]){(double)x, (double)y, (double)z}, 3);
}

static uint64_t hash_cell_of(const vf_welder *welder, vf_vec3 p) {
    return hash_cell(cell_of(welder, p.x), cell_of(welder, p.y), cell_of(welder, p.z));
}

static size_t first_slot(const vf_welder *welder, uint64_t hash) {
    return (size_t)((hash >> 32) * welder->slot_count >> 32);
}

static size_t next_slot(const vf_welder *welder, size_t slot) {
    return slot + 1 < welder->slot_count ? slot + 1 : 0;
}

/* The bits of a slot that the index leaves free tell most other cells apart without a look at
 * their points. */
static uint32_t tag_of(const vf_welder *welder, uint64_t hash) {
    return (uint32_t)hash & ~welder->index_mask;
}

void vf_weld_prefetch(const vf_welder *welder, vf_vec3 p) {
    __builtin_prefetch(&welder->slot[first_slot(welder, hash_cell_of(welder, p))]);
}

static void insert(vf_welder *welder, size_t index) {
    uint64_t hash = hash_cell_of(welder, welder->points->at[index]);
    size_t slot = first_slot(welder, hash);
    while (welder->slot[slot])
        slot = next_slot(welder, slot);
    welder->slot[slot] = tag_of(welder, hash) | ((uint32_t)index + 1);
}

static bool make_room(vf_run *run, vf_welder *welder, size_t expected) {
    if (expected > 2 * (size_t)VF_MAX_LINKS)
        return vf_fail(run, VOROFIT_ERROR_LIMIT,
                       "the layer has more vertices than any --max-edges allows; take a part of "
                       "it (-where, -spat)");
    free(welder->slot);
    welder->slot_count = 3 * expected + 16;
    while (welder->index_mask < welder->slot_count)
        welder->index_mask = 2 * welder->index_mask + 1;
    welder->slot = VF_NEW(run, uint32_t, welder->slot_count);
    for (size_t i = 0; welder->slot && i < welder->points->count; i++)
        insert(welder, i);
    return welder->slot != NULL;
}

bool vf_welder_init(vf_run *run, vf_welder *welder, vf_vec3_list *points, size_t expected,
                    double reach) {
    *welder = (vf_welder){.points = points, .cells_per_unit = 1 / (CELL_WIDTH * reach)};
    return make_room(run, welder, expected);
}

typedef struct match {
    int32_t index;
    double squared_gap;
} match;

static void search_cell(const vf_welder *welder, uint64_t hash, vf_vec3 p, match *best) {
    for (size_t slot = first_slot(welder, hash); welder->slot[slot] && best->squared_gap > 0;
         slot = next_slot(welder, slot)) {
        if ((welder->slot[slot] & ~welder->index_mask) != tag_of(welder, hash))
            continue;
        int32_t index = (int32_t)(welder->slot[slot] & welder->index_mask) - 1;
        double gap = vf_squared_gap(p, welder->points->at[index]);
        if (gap < best->squared_gap)
            *best = (match){index, gap};
    }
}

static int32_t find_nearest(const vf_welder *welder, vf_vec3 p, double reach) {
    match best = {-1, reach * reach};
    for (int64_t x = cell_of(welder, p.x - reach); x <= cell_of(welder, p.x + reach); x++)
        for (int64_t y = cell_of(welder, p.y - reach); y <= cell_of(welder, p.y + reach); y++)
            for (int64_t z = cell_of(welder, p.z - reach); z <= cell_of(welder, p.z + reach); z++)
                search_cell(welder, hash_cell(x, y, z), p, &best);
    return best.index;
}

int32_t vf_weld(vf_run *run, vf_welder *welder, vf_vec3 p, double reach) {
    int32_t nearest = find_nearest(welder, p, reach);
    if (nearest >= 0)
        return nearest;
    size_t index = welder->points->count;
    if ((2 * index >= welder->slot_count && !make_room(run, welder, index + 1)) ||
        !VF_PUSH(run, *welder->points, p))
        return -1;
    insert(welder, index);
    return (int32_t)index;
}

void vf_welder_free(vf_welder *welder) {
    free(welder->slot);
    *welder = (vf_welder){0};
}
