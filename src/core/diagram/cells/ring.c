#include "core/diagram/cells/ring.h"

#include "core/geom/box_tree.h"
#include "core/geom/predicates.h"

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
