#include "core/geom/rings.h"

#include "core/geom/box_tree.h"
#include "core/geom/predicates.h"

/* Products of smaller coordinates would underflow, and no tolerance can tell them from zero. */
#define NEGLIGIBLE 1e-75

bool vf_rings_init(vf_run *run, vf_rings *rings) {
    *rings = (vf_rings){0};
    return VF_PUSH(run, rings->ring_offsets, 0) && VF_PUSH(run, rings->part_offsets, 0) &&
           VF_RESERVE(run, rings->xy, 1);
}

void vf_rings_free(vf_rings *rings) {
    free(rings->xy.at);
    free(rings->ring_offsets.at);
    free(rings->part_offsets.at);
    *rings = (vf_rings){0};
}

static size_t open_ring_start(const vf_rings *rings) {
    return rings->ring_offsets.at[rings->ring_offsets.count - 1];
}

bool vf_rings_add(vf_run *run, vf_rings *rings, vf_vec2 point) {
    point.x = fabs(point.x) < NEGLIGIBLE ? 0 : point.x;
    point.y = fabs(point.y) < NEGLIGIBLE ? 0 : point.y;
    if (rings->xy.count > open_ring_start(rings)) {
        vf_vec2 last = rings->xy.at[rings->xy.count - 1];
        if (last.x == point.x && last.y == point.y)
            return true;
    }
    return VF_PUSH(run, rings->xy, point);
}

bool vf_rings_end_ring(vf_run *run, vf_rings *rings, bool close, bool *kept) {
    size_t start = open_ring_start(rings);
    if (close && rings->xy.count > start && !vf_rings_add(run, rings, rings->xy.at[start]))
        return false;
    *kept = rings->xy.count - start >= (close ? 4U : 2U);
    if (*kept)
        return VF_PUSH(run, rings->ring_offsets, rings->xy.count);
    rings->xy.count = start;
    return true;
}

bool vf_rings_end_part(vf_run *run, vf_rings *rings) {
    size_t ring_count = rings->ring_offsets.count - 1;
    return ring_count == rings->part_offsets.at[vf_rings_part_count(rings)] ||
           VF_PUSH(run, rings->part_offsets, ring_count);
}

void vf_rings_truncate(vf_rings *rings, size_t part) {
    assert(part <= vf_rings_part_count(rings));
    rings->part_offsets.count = part + 1;
    rings->ring_offsets.count = rings->part_offsets.at[part] + 1;
    rings->xy.count = open_ring_start(rings);
}

void vf_rings_orient(vf_rings *rings, size_t first_part) {
    for (size_t part = first_part; part < vf_rings_part_count(rings); part++) {
        size_t shell = rings->part_offsets.at[part];
        for (size_t r = shell; r < rings->part_offsets.at[part + 1]; r++) {
            vf_vec2 *ring = rings->xy.at + rings->ring_offsets.at[r];
            size_t count = rings->ring_offsets.at[r + 1] - rings->ring_offsets.at[r];
            if (vf_ring_is_anticlockwise(ring, count - 1) == (r == shell))
                continue;
            for (size_t i = 0; i < count / 2; i++) {
                vf_vec2 moved = ring[i];
                ring[i] = ring[count - 1 - i];
                ring[count - 1 - i] = moved;
            }
        }
    }
}

static bool winds_once_about(const vf_vec2 *point, size_t count, vf_vec2 centre) {
    int turns = 0;
    for (size_t i = 0, before = count - 1; i < count; before = i++) {
        if (vf_orient(point[before], point[i], centre) <= 0)
            return false;
        turns += vf_ray_crossing(point[before], point[i], centre);
    }
    return turns == 1;
}

static bool find_crossings(vf_run *run, const vf_vec2 *point, size_t count, vf_ring_check *check) {
    vf_box *boxes = VF_NEW(run, vf_box, count);
    for (size_t i = 0; boxes && i < count; i++)
        boxes[i] = vf_box_around(point[i], point[(i + 1) % count], 0);
    vf_box_tree tree = {0};
    bool ok = boxes && vf_box_tree_build(run, boxes, (int32_t)count, &tree);
    for (size_t i = 0; ok && i < count; i++) {
        vf_box_search search;
        vf_box_search_begin(&search, &tree, boxes[i]);
        for (int32_t found; ok && (found = vf_box_search_next(&search)) >= 0;) {
            size_t j = (size_t)found;
            if (j > i + 1 && j - i < count - 1 &&
                vf_segments_meet(point[i], point[i + 1], point[j], point[(j + 1) % count]))
                ok = VF_PUSH(run, check->crossings, (vf_crossing){i, j});
        }
        ok = ok && vf_poll_at(run, i + 1);
    }
    vf_box_tree_free(&tree);
    free(boxes);
    return ok;
}

bool vf_check_ring(vf_run *run, const vf_vec2 *points, size_t count, vf_vec2 centre,
                   vf_ring_check *check) {
    assert(count >= 3);
    check->crossings.count = 0;
    check->valid = winds_once_about(points, count, centre);
    if (check->valid)
        return true;
    if (!find_crossings(run, points, count, check))
        return false;
    check->valid = check->crossings.count == 0 && vf_ring_is_anticlockwise(points, count);
    return true;
}
