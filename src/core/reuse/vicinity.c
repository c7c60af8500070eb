#include "core/reuse/vicinity.h"

#include "core/base/memory.h"

/* Of T, which is at least 2^-43 of the largest coordinate. */
#define MOST_DOUBLINGS 64
#define METRES_PER_DEGREE (VF_EARTH_RADIUS * VF_PI / 180)

bool vf_vicinity_build(vf_run *run, const vf_source *source, const vf_areas *areas,
                       const vf_settings *settings, vf_vicinity *vicinity) {
    const vorofit_shapes *shapes = vf_source_shown(source);
    *vicinity =
        (vf_vicinity){source, shapes, areas, settings->metric, .tolerance = settings->tolerance};
    if (vf_shapes_are_lines(shapes))
        return true;
    size_t count = vf_point_count(shapes);
    const vf_vec2 *xy = (const vf_vec2 *)shapes->xy;
    vicinity->feature = VF_NEW(run, int32_t, count);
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

/* How far a length goes in x and in y. */
static vf_vec2 reach_at(const vf_vicinity *v, vf_vec2 place, double length) {
    if (v->metric == VF_METRIC_PLANE)
        return (vf_vec2){length, length};
    double degrees = length / METRES_PER_DEGREE;
    return (vf_vec2){degrees / vf_max(cos(place.y * (VF_PI / 180)), 1e-9), degrees};
}

/* The nearest edge within `radius` of the place: the feature's, or anyone's for VF_NO_FEATURE. */
static int32_t nearest_edge(const vf_vicinity *v, int32_t feature, vf_vec2 place, double radius) {
    const vf_vec2 *xy = (const vf_vec2 *)v->shapes->xy;
    int turns = v->metric == VF_METRIC_SPHERE, nearest = -1;
    vf_vec2 reach = reach_at(v, place, radius);
    double least = 1; /* in radii */
    for (int turn = -turns; turn <= turns; turn++) {
        vf_vec2 centre = {place.x + 360 * turn, place.y};
        vf_box_search search;
        vf_box_search_begin(&search, &v->edges,
                            (vf_box){vf_sub(centre, reach), vf_add(centre, reach)});
        for (int32_t i; (i = vf_box_search_next(&search)) >= 0;) {
            if (v->feature[i] == VF_NO_FEATURE ||
                (feature != VF_NO_FEATURE && v->feature[i] != feature))
                continue;
            vf_vec2 from = {(xy[i].x - centre.x) / reach.x, (xy[i].y - centre.y) / reach.y};
            vf_vec2 along = {(xy[i + 1].x - xy[i].x) / reach.x, (xy[i + 1].y - xy[i].y) / reach.y};
            double part = vf_clamp(-vf_dot(from, along) / vf_dot(along, along), 0, 1);
            double gap = vf_length(vf_add(from, vf_scale(along, part)));
            if (gap <= least) {
                least = gap;
                nearest = i;
            }
        }
    }
    return nearest;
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
    return nearest_edge(v, feature, place, v->tolerance) >= 0 || covers(v, feature, place);
}

int32_t vf_nearest_feature(const vf_vicinity *v, vf_vec2 place, bool at_any_distance) {
    int32_t edge = -1;
    for (int i = 0; edge < 0 && i < (at_any_distance ? MOST_DOUBLINGS : 1); i++)
        edge = nearest_edge(v, VF_NO_FEATURE, place, ldexp(v->tolerance, i));
    return edge < 0 ? VF_NO_FEATURE : v->feature[edge];
}

bool vf_is_covered(const vf_vicinity *v, vf_vec2 place) {
    return !covers(v, VF_NO_FEATURE, place);
}

size_t vf_features_near(const vf_vicinity *v, vf_vec2 place, int32_t *features, size_t room) {
    size_t count = 0;
    vf_polygon_search holders;
    vf_polygon_search_begin(&holders, &v->polygons, place);
    for (vf_polygon_hit hit; count < room && vf_polygon_search_next(&holders, &hit);)
        features[count++] = hit.feature;
    vf_vec2 reach = reach_at(v, place, v->tolerance);
    vf_box_search search;
    vf_box_search_begin(&search, &v->edges, (vf_box){vf_sub(place, reach), vf_add(place, reach)});
    for (int32_t i; count < room && (i = vf_box_search_next(&search)) >= 0;) {
        bool is_new = v->feature[i] != VF_NO_FEATURE;
        for (size_t k = 0; is_new && k < count; k++)
            is_new = features[k] != v->feature[i];
        if (is_new)
            features[count++] = v->feature[i];
    }
    return count;
}

bool vf_place_inside_edge(const vf_vicinity *v, size_t i, vf_vec2 *place) {
    const vf_vec2 *xy = (const vf_vec2 *)v->shapes->xy + i;
    if (v->feature[i] == VF_NO_FEATURE)
        return false;
    vf_vec2 middle = vf_scale(vf_add(xy[0], xy[1]), 0.5),
            reach = reach_at(v, middle, 1.5 * v->tolerance);
    vf_vec2 left = {(xy[0].y - xy[1].y) / reach.y, (xy[1].x - xy[0].x) / reach.x};
    left = vf_scale(left, 1 / vf_length(left));
    *place = vf_add(middle, (vf_vec2){left.x * reach.x, left.y * reach.y});
    return vf_is_place(v->metric, *place) &&
           nearest_edge(v, v->feature[i], *place, v->tolerance) < 0 &&
           covers(v, v->feature[i], *place);
}

static int32_t label_of(const vf_vicinity *v, int32_t feature, int32_t point) {
    return point == VF_NO_POINT ? feature : (int32_t)v->shapes->feature_count + point;
}

int32_t vf_face_label(const vf_vicinity *v, const vf_pslg *graph, const int32_t *face_point,
                      int32_t face) {
    return label_of(v, graph->face_feature[face], face_point ? face_point[face] : VF_NO_POINT);
}

int32_t vf_site_label(const vf_vicinity *v, int32_t feature, vf_vec2 site) {
    return vf_shapes_are_lines(v->shapes)
               ? VF_NO_FEATURE
               : label_of(v, feature, vf_nearest_point(v->areas, feature, site));
}

int32_t vf_point_of_label(const vf_vicinity *v, int32_t label) {
    int32_t features = (int32_t)v->shapes->feature_count;
    return label < features ? VF_NO_POINT : label - features;
}

int32_t vf_feature_of_label(const vf_vicinity *v, int32_t label) {
    int32_t point = vf_point_of_label(v, label);
    return point == VF_NO_POINT ? label : v->areas->home[point];
}

bool vf_is_near_label(const vf_vicinity *v, int32_t label, vf_vec2 place) {
    int32_t feature = vf_feature_of_label(v, label), point = vf_point_of_label(v, label);
    if (!vf_is_near_feature(v, feature, place))
        return false;
    if (point == VF_NO_POINT)
        return true;
    const vf_vec2 *xy = v->source->points.xy;
    vf_vec3 own = vf_to_space(v->metric, xy[point]);
    vf_vec3 nearest = vf_to_space(v->metric, xy[vf_nearest_point(v->areas, feature, place)]);
    vf_vec3 across = vf_sub3(nearest, own), middle = vf_scale3(vf_add3(own, nearest), 0.5);
    double unit = vf_metric_unit(v->metric);
    return vf_dot3(vf_sub3(vf_to_space(v->metric, place), middle), across) * unit <=
           v->tolerance * vf_length3(across);
}
