/* The ridges between kept points run on far past their polygon. Only what is near it matters. */
#include "core/areas/areas.h"

/* In radians: well short of a hemisphere. A polygon that needs more gets the whole sphere. */
#define LARGEST_CAP 1.2
/* In T: one for the polygon's cells, one for what runs beside a ridge, and one to spare. */
#define MARGIN 3

/* On the sphere too, a corner is the farthest from the middle of a box under 180 degrees wide. */
vf_extent vf_extent_of(const vorofit_shapes *shapes, size_t polygon, const vf_settings *settings) {
    size_t first = shapes->ring_offsets[vf_first_ring(shapes, polygon)],
           end = shapes->ring_offsets[vf_first_ring(shapes, polygon + 1)];
    vf_box box = vf_box_of((const vf_vec2 *)shapes->xy + first, end - first);
    vf_metric metric = settings->metric;
    vf_vec3 centre = vf_to_space(metric, vf_box_centre(box));
    double chord = vf_max(vf_length3(vf_sub3(vf_to_space(metric, box.low), centre)),
                          vf_length3(vf_sub3(vf_to_space(metric, box.high), centre)));
    /* The tenth takes a chord to its angle. */
    double radius = 1.1 * chord + MARGIN * settings->tolerance / vf_metric_unit(metric);
    bool is_whole =
        metric == VF_METRIC_SPHERE && (radius > LARGEST_CAP || box.high.x - box.low.x > 180);
    return (vf_extent){centre, is_whole ? INFINITY : radius};
}

bool vf_clip_ridge(const vf_ridge *ridge, vf_extent extent, double *from, double *to) {
    *from = ridge->from.at;
    *to = ridge->to.at;
    if (isinf(extent.radius))
        return true;
    if (fabs(vf_dot3(vf_ridge_left(ridge), vf_sub3(extent.centre, ridge->middle))) > extent.radius)
        return false;
    double middle = vf_ridge_position(ridge, extent.centre, (*from + *to) / 2);
    double low = middle - extent.radius, high = middle + extent.radius;
    bool is_circle = ridge->metric == VF_METRIC_SPHERE && *to - *from > 1.5 * VF_PI;
    if (!is_circle && (*from > high || *to < low))
        return false;
    *from = is_circle ? low : vf_max(*from, low);
    *to = is_circle ? high : vf_min(*to, high);
    return true;
}
