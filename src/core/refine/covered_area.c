#include "core/refine/covered_area.h"

#define GOLDEN_RATIO 1.618033988749895
#define AREA_SAMPLES 65536
#define FEWEST_INSIDE 500
#define DEGREES (180 / VF_PI)

bool vf_in_a_polygon(const vf_polygon_index *polygons, vf_vec2 xy) {
    vf_polygon_search search;
    vf_polygon_search_begin(&search, polygons, xy);
    for (vf_polygon_hit hit; vf_polygon_search_next(&search, &hit);)
        if (hit.inside)
            return true;
    return false;
}

/* On the sphere, in steradians. */
static double feature_area(bool on_sphere, const vorofit_shapes *shapes, size_t feature) {
    const vf_vec2 *p = (const vf_vec2 *)shapes->xy;
    double area = 0;
    for (size_t ring = vf_first_ring(shapes, feature); ring < vf_first_ring(shapes, feature + 1);
         ring++) {
        size_t first = shapes->ring_offsets[ring];
        for (size_t i = first; i + 1 < shapes->ring_offsets[ring + 1]; i++) {
            double y = (p[i].y + p[i + 1].y) / 2;
            area +=
                (p[i].x - p[i + 1].x) * (on_sphere ? sin(y / DEGREES) / DEGREES : y - p[first].y);
        }
    }
    return area;
}

/* The area that any polygon covers, from evenly spread samples; 0 if too few are inside to tell.
 * Its error is well below the fifth by which discs must overlap to cover an area. */
static double sampled_area(const vf_polygon_index *polygons) {
    const vorofit_shapes *shapes = polygons->shapes;
    bool on_sphere = polygons->metric == VF_METRIC_SPHERE;
    const vf_vec2 *p = (const vf_vec2 *)shapes->xy;
    vf_box box = vf_box_empty();
    for (size_t i = 0; i < vf_point_count(shapes); i++)
        box = vf_box_with(box, (vf_vec2){p[i].x, on_sphere ? sin(p[i].y / DEGREES) : p[i].y});
    vf_vec2 size = vf_sub(box.high, box.low);
    size.x = on_sphere ? vf_min(size.x, 360) : size.x;
    int inside = 0;
    for (int i = 0; i < AREA_SAMPLES; i++) {
        double y = box.low.y + size.y * fmod(i * GOLDEN_RATIO, 1);
        inside += vf_in_a_polygon(polygons, (vf_vec2){box.low.x + size.x * (i + 0.5) / AREA_SAMPLES,
                                                      on_sphere ? asin(y) * DEGREES : y});
    }
    double whole = size.x * size.y / (on_sphere ? DEGREES : 1);
    return inside < FEWEST_INSIDE ? 0 : whole * inside / AREA_SAMPLES;
}

bool vf_covered_area(vf_run *run, const vorofit_shapes *shapes, vf_metric metric, double harmless,
                     double *area) {
    double largest = 0;
    *area = 0;
    for (size_t feature = 0; feature < shapes->feature_count; feature++) {
        double own = feature_area(metric == VF_METRIC_SPHERE, shapes, feature);
        *area += own;
        largest = vf_max(largest, own);
    }
    if (*area <= harmless)
        return true;
    vf_polygon_index polygons = {0};
    bool ok = vf_polygon_index_build(run, shapes, metric, &polygons);
    if (ok)
        *area = vf_max(largest, sampled_area(&polygons));
    vf_polygon_index_free(&polygons);
    return ok;
}
