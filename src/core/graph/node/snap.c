#include "core/graph/node/snap.h"

/* In units of the reach: wide enough that most searches stay in one cube of the grid. */
#define CUBE_WIDTH 24

/* The cubes' sides are shifted off round numbers, where clean data would sit on them. */
static int64_t cube_of(const vf_snapper *snapper, double coordinate) {
    double scaled = coordinate * snapper->cubes_per_unit + 0.41;
    return (int64_t)scaled - (scaled < 0);
}

static uint64_t hash_cube(int64_t x, int64_t y, int64_t z) {
    return vf_hash_coordinates((const double[]){(double)x, (double)y, (double)z}, 3);
}

static uint64_t hash_cube_of(const vf_snapper *snapper, vf_vec3 p) {
    return hash_cube(cube_of(snapper, p.x), cube_of(snapper, p.y), cube_of(snapper, p.z));
}

void vf_snap_prefetch(const vf_snapper *snapper, vf_vec3 p) {
    vf_point_table_prefetch(&snapper->table, hash_cube_of(snapper, p));
}

static void insert(vf_snapper *snapper, size_t index) {
    vf_point_table_add(&snapper->table, hash_cube_of(snapper, snapper->points->at[index]),
                       (int32_t)index);
}

static bool make_room(vf_run *run, vf_snapper *snapper, size_t expected) {
    if (expected > 2 * (size_t)VF_MAX_LINKS)
        return vf_fail(run, VOROFIT_ERROR_LIMIT,
                       "the layer has more vertices than any --max-edges allows; take a part of "
                       "it (-where, -spat)");
    free(snapper->table.slot);
    if (!vf_point_table_init(run, 2 * expected, &snapper->table))
        return false;
    for (size_t i = 0; i < snapper->points->count; i++)
        insert(snapper, i);
    return true;
}

bool vf_snapper_init(vf_run *run, vf_snapper *snapper, vf_vec3_list *points, size_t expected,
                     double reach) {
    assert(points->count == 0);
    *snapper = (vf_snapper){.points = points, .cubes_per_unit = 1 / (CUBE_WIDTH * reach)};
    return make_room(run, snapper, expected);
}

typedef struct match {
    int32_t index;
    double squared_gap;
} match;

static void search_cube(const vf_snapper *snapper, uint64_t hash, vf_vec3 p, match *best) {
    vf_lookup lookup = vf_lookup_begin(&snapper->table, hash);
    while (best->squared_gap > 0 && vf_lookup_next(&lookup)) {
        double gap = vf_squared_gap(p, snapper->points->at[lookup.item]);
        if (gap < best->squared_gap)
            *best = (match){lookup.item, gap};
    }
}

static int32_t find_nearest(const vf_snapper *snapper, vf_vec3 p, double reach) {
    match best = {-1, reach * reach};
    for (int64_t x = cube_of(snapper, p.x - reach); x <= cube_of(snapper, p.x + reach); x++)
        for (int64_t y = cube_of(snapper, p.y - reach); y <= cube_of(snapper, p.y + reach); y++)
            for (int64_t z = cube_of(snapper, p.z - reach); z <= cube_of(snapper, p.z + reach); z++)
                search_cube(snapper, hash_cube(x, y, z), p, &best);
    return best.index;
}

int32_t vf_snap(vf_run *run, vf_snapper *snapper, vf_vec3 p, double reach) {
    int32_t nearest = find_nearest(snapper, p, reach);
    if (nearest >= 0)
        return nearest;
    size_t index = snapper->points->count;
    if ((index >= snapper->table.capacity && !make_room(run, snapper, index + 1)) ||
        !VF_PUSH(run, *snapper->points, p))
        return -1;
    insert(snapper, index);
    return (int32_t)index;
}

void vf_snapper_free(vf_snapper *snapper) {
    free(snapper->table.slot);
    *snapper = (vf_snapper){0};
}
