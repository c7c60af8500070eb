#include "core/areas/nearest_polygon.h"

#include "core/diagram/diagram.h"

#define FIRST_REACH 1e-4 /* of the layer's size: about an edge of a detailed one */
#define FLAT 1e-12       /* radians, or micrometres: less than any T on the sphere */

bool vf_border_index_build(vf_run *run, const vorofit_shapes *shapes, vf_metric metric,
                           vf_border_index *index) {
    *index = (vf_border_index){.metric = metric,
                               .bounds = vf_shapes_box(shapes),
                               .polygon = VF_NEW(run, int32_t, vf_point_count(shapes))};
    for (size_t f = 0, i = 0; index->polygon && f < shapes->feature_count; f++)
        for (; i < shapes->ring_offsets[vf_first_ring(shapes, f + 1)]; i++)
            index->polygon[i] = (int32_t)f;
    return index->polygon && vf_segment_index_build(run, shapes, &index->edges);
}

void vf_border_index_free(vf_border_index *index) {
    vf_segment_index_free(&index->edges);
    free(index->polygon);
}

/* On the sphere, distances are chords. */
typedef struct search {
    const vf_border_index *index;
    vf_vec3 place;
    double distance;
    int32_t polygon;
} search;

/* On the sphere an edge is straight in degrees, so it is halved until it is as good as its chord.
 */
static void approach(search *s, int32_t polygon, vf_vec2 from, vf_vec2 to) {
    vf_metric metric = s->index->metric;
    vf_vec2 middle = vf_scale(vf_add(from, to), 0.5);
    vf_vec3 a = vf_to_space(metric, from), span = vf_sub3(vf_to_space(metric, to), a);
    vf_vec3 arm = vf_sub3(s->place, a);
    double square = vf_dot3(span, span);
    double along = square > 0 ? vf_clamp(vf_dot3(arm, span) / square, 0, 1) : 0;
    double distance = vf_length3(vf_sub3(arm, vf_scale3(span, along)));
    /* A curve strays from its chord by at most an eighth of its second derivative. */
    double turn = (fabs(to.x - from.x) + fabs(to.y - from.y)) * VF_DEGREE;
    double bow = metric == VF_METRIC_SPHERE ? turn * turn / 8 : 0;
    if (distance - bow > s->distance)
        return;
    if (bow > FLAT) {
        approach(s, polygon, along < 0.5 ? from : to, middle);
        approach(s, polygon, along < 0.5 ? to : from, middle);
    } else if (distance < s->distance || (distance == s->distance && polygon < s->polygon)) {
        s->distance = distance;
        s->polygon = polygon;
    }
}

/* One that holds all that is within `reach`, which on the sphere is in degrees of arc. */
static vf_box box_round(vf_metric metric, vf_vec2 place, double reach) {
    double wide = metric == VF_METRIC_PLANE     ? reach
                  : fabs(place.y) + reach >= 90 ? vf_max(reach, 360)
                                                : reach / cos((fabs(place.y) + reach) * VF_DEGREE);
    return (vf_box){{place.x - wide, place.y - reach}, {place.x + wide, place.y + reach}};
}

static search find_nearest(const vf_border_index *index, vf_vec2 place, vf_polygon_filter filter,
                           double within) {
    int turns = index->metric == VF_METRIC_SPHERE;
    search s = {index, vf_to_space(index->metric, place), within, VF_NO_FEATURE};
    place.x -= turns ? 360 * rint(place.x / 360) : 0;
    for (int round = 0;; round++) {
        double reach = ldexp(FIRST_REACH * vf_box_size(index->bounds), round);
        vf_box box;
        for (int turn = -turns; turn <= turns; turn++) {
            box = box_round(index->metric, (vf_vec2){place.x + 360 * turn, place.y}, reach);
            vf_box_search edges;
            vf_box_search_begin(&edges, &index->edges.tree, box);
            for (int32_t i; (i = vf_segment_index_next(&index->edges, &edges)) >= 0;)
                if (filter.wants(filter.context, index->polygon[i]))
                    approach(&s, index->polygon[i], index->edges.xy[i], index->edges.xy[i + 1]);
        }
        if (turns ? reach >= 180 || s.distance <= 2 * sin(reach * VF_DEGREE / 2)
                  : s.distance <= reach || (vf_box_holds(box, index->bounds.low) &&
                                            vf_box_holds(box, index->bounds.high)))
            return s;
    }
}

int32_t vf_nearest_polygon(const vf_border_index *index, vf_vec2 place, vf_polygon_filter filter) {
    return find_nearest(index, place, filter, INFINITY).polygon;
}

int32_t vf_nearer_polygon(const vf_border_index *index, vf_vec2 place, vf_polygon_filter filter,
                          double *distance) {
    bool is_arc = index->metric == VF_METRIC_SPHERE;
    double diameter = 2 * VF_EARTH_RADIUS;
    search s =
        find_nearest(index, place, filter,
                     is_arc && isfinite(*distance) ? 2 * sin(*distance / diameter) : *distance);
    if (s.polygon != VF_NO_FEATURE)
        *distance = is_arc ? diameter * asin(vf_min(s.distance / 2, 1)) : s.distance;
    return s.polygon;
}

typedef struct stray {
    const vf_matches *matches;
    size_t point;
} stray;

static bool is_matched(const void *context, int32_t polygon) {
    const stray *s = context;
    return vf_may_serve(s->matches, s->point, polygon);
}

int32_t vf_nearest_match(const vf_border_index *index, const vf_source *source, size_t point) {
    vf_polygon_filter filter = {is_matched, &(stray){&source->matches, point}};
    return vf_nearest_polygon(index, source->points.xy[point], filter);
}
