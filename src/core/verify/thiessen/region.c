#include "core/verify/thiessen/checks.h"

#include "core/base/select.h"
#include "core/geom/predicates.h"
#include "core/geom/segment.h"

bool vf_region_index_load(vf_run *run, const vorofit_shapes *shapes, size_t feature,
                          vf_region_index *region) {
    region->xy = (const vf_vec2 *)shapes->xy;
    region->box = vf_box_empty();
    region->edges.count = 0;
    vf_box_tree_free(&region->tree);
    for (size_t r = vf_first_ring(shapes, feature); r < vf_first_ring(shapes, feature + 1); r++)
        for (size_t i = shapes->ring_offsets[r]; i + 1 < shapes->ring_offsets[r + 1]; i++)
            if (!VF_PUSH(run, region->edges, i))
                return false;
    vf_box *boxes = VF_NEW(run, vf_box, region->edges.count);
    for (size_t i = 0; boxes && i < region->edges.count; i++) {
        const vf_vec2 *ends = region->xy + region->edges.at[i];
        boxes[i] = vf_box_around(ends[0], ends[1], 0);
        region->box = vf_box_union(region->box, boxes[i]);
    }
    return vf_box_tree_take(run, boxes, region->edges.count, &region->tree);
}

void vf_region_index_free(vf_region_index *region) {
    free(region->edges.at);
    free(region->cuts.at);
    vf_box_tree_free(&region->tree);
    *region = (vf_region_index){0};
}

static const vf_vec2 *next_edge(const vf_region_index *region, vf_box_search *search) {
    int32_t item = vf_box_search_next(search);
    return item < 0 ? NULL : region->xy + region->edges.at[item];
}

bool vf_region_holds(const vf_region_index *region, vf_vec2 place) {
    if (!vf_box_holds(region->box, place))
        return false;
    vf_box_search search;
    vf_box_search_begin(&search, &region->tree, (vf_box){place, {region->box.high.x, place.y}});
    bool inside = false;
    for (const vf_vec2 *e; (e = next_edge(region, &search));)
        if ((e[0].y > place.y) != (e[1].y > place.y))
            inside ^= (vf_cross(vf_sub(e[1], e[0]), vf_sub(place, e[0])) > 0) == (e[1].y > place.y);
    return inside;
}

static bool is_within(vf_vec2 a, vf_vec2 b, vf_vec2 p, double within) {
    return vf_distance2(vf_nearest_on_segment(a, b, p), p) <= within * within;
}

bool vf_region_is_near(const vf_region_index *region, vf_vec2 a, vf_vec2 b, double within) {
    vf_box_search search;
    vf_box_search_along(&search, &region->tree, a, b, within);
    for (const vf_vec2 *e; (e = next_edge(region, &search));)
        if (is_within(e[0], e[1], a, within) || is_within(e[0], e[1], b, within) ||
            is_within(a, b, e[0], within) || vf_segments_cross(a, b, e[0], e[1]))
            return true;
    return false;
}

bool vf_region_has_edge(const vf_region_index *region, vf_vec2 a, vf_vec2 b, double within) {
    vf_box_search search;
    vf_box_search_begin(&search, &region->tree, vf_box_around(a, a, within));
    for (const vf_vec2 *e; (e = next_edge(region, &search));)
        if (is_within(e[0], e[1], a, within) && is_within(e[0], e[1], b, within) &&
            (vf_dot(vf_sub(e[1], e[0]), vf_sub(b, a)) > 0 || vf_distance(a, b) < 2 * within))
            return true;
    return false;
}

bool vf_region_cut(vf_run *run, vf_region_index *region, vf_vec2 a, vf_vec2 b, double within) {
    vf_box_search search;
    vf_box_search_along(&search, &region->tree, a, b, within);
    region->cuts.count = 0;
    for (const vf_vec2 *e; (e = next_edge(region, &search));) {
        vf_vec2 span = vf_sub(e[1], e[0]);
        double abreast = vf_dot(vf_sub(e[0], a), vf_sub(b, a)) / vf_distance2(a, b);
        if (abreast > 0 && abreast < 1 && is_within(a, b, e[0], within) &&
            !VF_PUSH(run, region->cuts, abreast))
            return false;
        double before = vf_cross(span, vf_sub(a, e[0])), after = vf_cross(span, vf_sub(b, e[0]));
        if (vf_sign(before) * vf_sign(after) < 0 &&
            vf_orient(a, b, e[0]) * vf_orient(a, b, e[1]) <= 0 &&
            !VF_PUSH(run, region->cuts, before / (before - after)))
            return false;
    }
    if (region->cuts.count > 1)
        qsort(region->cuts.at, region->cuts.count, sizeof *region->cuts.at, vf_rising_doubles);
    return VF_PUSH(run, region->cuts, 1);
}
