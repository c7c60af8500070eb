#include "core/graph/node/weld.h"

/* In units of the reach: wide enough that most searches stay in one cube of the grid. */
#define CUBE_WIDTH 24

/* The cubes' sides are shifted off round numbers, where clean data would sit on them. */
static int64_t cube_of(const vf_welder *welder, double coordinate) {
    double scaled = coordinate * welder->cubes_per_unit + 0.41;
    return (int64_t)scaled - (scaled < 0);
}

static uint64_t hash_cube(int64_t x, int64_t y, int64_t z) {
    return vf_hash_coordinates((const double[]){(double)x, (double)y, (double)z}, 3);
}

static uint64_t hash_cube_of(const vf_welder *welder, vf_vec3 p) {
    return hash_cube(cube_of(welder, p.x), cube_of(welder, p.y), cube_of(welder, p.z));
}

void vf_weld_prefetch(const vf_welder *welder, vf_vec3 p) {
    vf_point_table_prefetch(&welder->table, hash_cube_of(welder, p));
}

static void insert(vf_welder *welder, size_t index) {
    vf_point_table_add(&welder->table, hash_cube_of(welder, welder->points->at[index]),
                       (int32_t)index);
}

static bool make_room(vf_run *run, vf_welder *welder, size_t expected) {
    if (expected > 2 * (size_t)VF_MAX_LINKS)
        return vf_fail(run, VOROFIT_ERROR_LIMIT,
                       "the layer has more vertices than any --max-edges allows; take a part of "
                       "it (-where, -spat)");
    free(welder->table.slot);
    if (!vf_point_table_init(run, 2 * expected, &welder->table))
        return false;
    for (size_t i = 0; i < welder->points->count; i++)
        insert(welder, i);
    return true;
}

bool vf_welder_init(vf_run *run, vf_welder *welder, vf_vec3_list *points, size_t expected,
                    double reach) {
    assert(points->count == 0);
    *welder = (vf_welder){.points = points, .cubes_per_unit = 1 / (CUBE_WIDTH * reach)};
    return make_room(run, welder, expected);
}

typedef struct match {
    int32_t index;
    double squared_gap;
} match;

static void search_cube(const vf_welder *welder, uint64_t hash, vf_vec3 p, match *best) {
    vf_lookup lookup = vf_lookup_begin(&welder->table, hash);
    while (best->squared_gap > 0 && vf_lookup_next(&lookup)) {
        double gap = vf_squared_gap(p, welder->points->at[lookup.item]);
        if (gap < best->squared_gap)
            *best = (match){lookup.item, gap};
    }
}

static int32_t find_nearest(const vf_welder *welder, vf_vec3 p, double reach) {
    match best = {-1, reach * reach};
    for (int64_t x = cube_of(welder, p.x - reach); x <= cube_of(welder, p.x + reach); x++)
        for (int64_t y = cube_of(welder, p.y - reach); y <= cube_of(welder, p.y + reach); y++)
            for (int64_t z = cube_of(welder, p.z - reach); z <= cube_of(welder, p.z + reach); z++)
                search_cube(welder, hash_cube(x, y, z), p, &best);
    return best.index;
}

int32_t vf_weld(vf_run *run, vf_welder *welder, vf_vec3 p, double reach) {
    int32_t nearest = find_nearest(welder, p, reach);
    if (nearest >= 0)
        return nearest;
    size_t index = welder->points->count;
    if ((index >= welder->table.capacity && !make_room(run, welder, index + 1)) ||
        !VF_PUSH(run, *welder->points, p))
        return -1;
    insert(welder, index);
    return (int32_t)index;
}

void vf_welder_free(vf_welder *welder) {
    free(welder->table.slot);
    *welder = (vf_welder){0};
}
