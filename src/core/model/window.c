#include "core/model/window.h"

vf_box vf_window_grown(vf_metric metric, vf_box window, double distance) {
    if (metric == VF_METRIC_PLANE)
        return vf_box_grown(window, distance);
    double angle = distance / VF_EARTH_RADIUS, highest = vf_max(-window.low.y, window.high.y);
    double along = angle / VF_DEGREE, across = 180;
    if (highest + along < 90)
        across = asin(vf_min(sin(angle) / cos(highest * VF_DEGREE), 1)) / VF_DEGREE;
    vf_box grown = {{window.low.x - across, vf_max(window.low.y - along, -90)},
                    {window.high.x + across, vf_min(window.high.y + along, 90)}};
    if (vf_window_is_ring(metric, grown)) {
        grown.low.x = -180;
        grown.high.x = 180;
    }
    return grown;
}

bool vf_windows_meet(vf_metric metric, vf_box a, vf_box b) {
    if (metric == VF_METRIC_PLANE)
        return vf_boxes_meet(a, b);
    return a.low.y <= b.high.y && b.low.y <= a.high.y &&
           ceil((a.low.x - b.high.x) / 360) <= floor((a.high.x - b.low.x) / 360);
}

vf_vec2 vf_window_size(vf_metric metric, vf_box window) {
    vf_vec2 size = vf_sub(window.high, window.low);
    if (metric == VF_METRIC_PLANE)
        return size;
    size.x *= cos(vf_clamp(0, window.low.y, window.high.y) * VF_DEGREE);
    return vf_scale(size, VF_DEGREE * VF_EARTH_RADIUS);
}

bool vf_window_side(vf_metric metric, vf_box window, vf_side side, vf_vec2 ends[2]) {
    const vf_vec2 corner[VF_SIDES] = {
        window.low, {window.high.x, window.low.y}, window.high, {window.low.x, window.high.y}};
    ends[0] = corner[side];
    ends[1] = corner[(side + 1) % VF_SIDES];
    if (side == VF_LEFT || side == VF_RIGHT)
        return !vf_window_is_ring(metric, window);
    return metric == VF_METRIC_PLANE || fabs(ends[0].y) < 90;
}
