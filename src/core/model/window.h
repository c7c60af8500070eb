/* Windows: boxes in a layer's coordinates, which on the sphere wrap round. There a window's east
 * side may pass 180 degrees, and one that is 360 wide has every longitude. Lengths are the
 * metric's. */
#ifndef VF_MODEL_WINDOW_H
#define VF_MODEL_WINDOW_H

#include "core/geom/box.h"
#include "core/model/settings.h"

static inline bool vf_window_is_ring(vf_metric metric, vf_box window) {
    return metric == VF_METRIC_SPHERE && window.high.x - window.low.x >= 360 - 1e-9;
}

/* A window with all that is within `distance` of this one. */
vf_box vf_window_grown(vf_metric metric, vf_box window, double distance);

bool vf_windows_meet(vf_metric metric, vf_box a, vf_box b);

static inline bool vf_window_holds(vf_metric metric, vf_box window, vf_vec2 place) {
    return vf_box_holds(window, place) ||
           (metric == VF_METRIC_SPHERE && vf_windows_meet(metric, window, (vf_box){place, place}));
}

/* Its width where it is widest, and its height. */
vf_vec2 vf_window_size(vf_metric metric, vf_box window);

/* Its sides, anticlockwise from the bottom. On the sphere a ring has no left and right, and a pole
 * is no side. */
typedef enum vf_side {
    VF_BOTTOM,
    VF_RIGHT,
    VF_TOP,
    VF_LEFT,
    VF_SIDES
} vf_side;

/* False if the window has no such side. It runs from ends[0] to ends[1]. */
bool vf_window_side(vf_metric metric, vf_box window, vf_side side, vf_vec2 ends[2]);

#endif
