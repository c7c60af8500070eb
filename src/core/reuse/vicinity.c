#include "core/reuse/vicinity.h"

#include "core/base/memory.h"

#define METRES_PER_DEGREE (VF_EARTH_RADIUS * VF_PI / 180)

bool vf_vicinity_build(vf_run *run, const vorofit_shapes *shapes, const vf_settings *settings,
                       vf_vicinity *vicinity) {
    size_t count = vf_point_count(shapes);
    const vf_vec2 *xy = (const vf_vec2 *)shapes->xy;
    *vicinity = (vf_vicinity){shapes, settings->metric, settings->tolerance,
                              .feature = VF_NEW(run, int32_t, count)};
    vf_box *boxes = VF_NEW(run, vf_box, count);
    bool ok = boxes && vicinity->feature;
    for (size_t f = 0; ok && f < shapes->feature_count; f++)
        for (size_t ring = vf_first_ring(shapes, f); ring < vf_first_ring(shapes, f + 1); ring++)
            for (size_t i = shapes->ring_offsets[ring]; i < shapes->ring_offsets[ring + 1]; i++) {
                bool starts_edge = i + 1 < shapes->ring_offsets[ring + 1];
                vicinity->feature[i] = starts_edge ? (int32_t)f : VF_NO_FEATURE;
                boxes[i] = vf_box_around(xy[i], xy[i + starts_edge], 0);
            }
    ok = ok && vf_box_tree_build(run, boxes, (int32_t)count, &vicinity->edges) &&
         vf_polygon_index_build(run, shapes, settings->metric, &vicinity->polygons);
    free(boxes);
    return ok;
}

void vf_vicinity_free(vf_vicinity *vicinity) {
    vf_polygon_index_free(&vicinity->polygons);
    vf_box_tree_free(&vicinity->edges);
    free(vicinity->feature);
    *vicinity = (vf_vicinity){0};
}

/* `reach` is how far T goes in x and in y. */
static bool has_edge_near(const vf_vicinity *v, int32_t feature, vf_vec2 place, vf_vec2 reach) {
    const vf_vec2 *xy = (const vf_vec2 *)v->shapes->xy;
    vf_box_search search;
    vf_box_search_begin(&search, &v->edges, (vf_box){vf_sub(place, reach), vf_add(place, reach)});
    for (int32_t i; (i = vf_box_search_next(&search)) >= 0;) {
        if (v->feature[i] == VF_NO_FEATURE ||
            (feature != VF_NO_FEATURE && v->feature[i] != feature))
            continue;
        vf_vec2 from = {(xy[i].x - place.x) / reach.x, (xy[i].y - place.y) / reach.y};
        vf_vec2 along = {(xy[i + 1].x - xy[i].x) / reach.x, (xy[i + 1].y - xy[i].y) / reach.y};
        double part = vf_clamp(-vf_dot(from, along) / vf_dot(along, along), 0, 1);
        if (vf_length(vf_add(from, vf_scale(along, part))) <= 1)
            return true;
    }
    return false;
}

static bool covers(const vf_vicinity *v, int32_t feature, vf_vec2 place) {
    vf_polygon_search search;
    vf_polygon_search_begin(&search, &v->polygons, place);
    for (vf_polygon_hit hit; vf_polygon_search_next(&search, &hit);)
        if (feature == VF_NO_FEATURE || hit.feature == feature)
            return feature != VF_NO_FEATURE;
    return feature == VF_NO_FEATURE;
}

bool vf_is_near_feature(const vf_vicinity *v, int32_t feature, vf_vec2 place) {
    if (v->metric == VF_METRIC_PLANE)
        return has_edge_near(v, feature, place, (vf_vec2){v->tolerance, v->tolerance}) ||
               covers(v, feature, place);
    double degrees = v->tolerance / METRES_PER_DEGREE;
    vf_vec2 reach = {degrees / vf_max(cos(place.y * (VF_PI / 180)), 1e-9), degrees};
    for (int turn = -1; turn <= 1; turn++)
        if (has_edge_near(v, feature, (vf_vec2){place.x + 360 * turn, place.y}, reach))
            return true;
    return covers(v, feature, place);
}
