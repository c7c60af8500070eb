/* Deviation: how far a location lies from the polygon that its label names. Every check of the
 * verifier measures with these functions, which keep the worst that they have seen. */
#ifndef VF_VERIFY_DEVIATION_H
#define VF_VERIFY_DEVIATION_H

#include "core/model/window.h"
#include "core/verify/outline.h"

#define VF_METRES_PER_DEGREE (VF_EARTH_RADIUS * VF_PI / 180)

typedef struct vf_finding {
    double deviation;
    vf_vec2 where;
    int32_t label;   /* what the location gets: a feature, or -1 */
    int32_t feature; /* what the deviation is measured to */
} vf_finding;

/* How deviations are measured, and the worst so far. */
typedef struct vf_deviations {
    const vf_outline *outline;
    vf_metric metric;
    /* With drop_outside, only locations that lie deeper than this in a polygon count; else 0. */
    double least_depth;
    const vf_box *window; /* only locations in it count; may be NULL */
    double noise;         /* a shorter length may be rounding alone */
    double limit;         /* a larger deviation breaks the promise */
    vf_finding worst;
    int32_t last_edge; /* that a border ran along; the next is often near it */
} vf_deviations;

/* The lengths of one unit of x and of y at a place. The first is above 0 even at a pole, but
 * too short there for any tolerance to tell one longitude from another. */
static inline vf_vec2 vf_scale_at(vf_metric metric, vf_vec2 place) {
    if (metric == VF_METRIC_PLANE)
        return (vf_vec2){1, 1};
    return (vf_vec2){VF_METRES_PER_DEGREE * vf_max(cos(place.y * (VF_PI / 180)), 1e-13),
                     VF_METRES_PER_DEGREE};
}

/* Whether the promise is about this location, by `least_depth`. */
bool vf_location_counts(const vf_deviations *deviations, vf_vec2 place);

/* Raises `worst` to the deviation of a location with this label. */
void vf_measure_point(vf_deviations *deviations, int32_t label, vf_vec2 place);

/* The same along a segment that has both labels, which may be one. It finds the largest deviation
 * to within 1%, and one past `limit` if there is any. */
void vf_measure_segment(vf_deviations *deviations, int32_t one, int32_t other, vf_vec2 a,
                        vf_vec2 b);

#endif
