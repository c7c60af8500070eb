/* A flat chart of the ground round one place, in which segments are straight. On the sphere it is
 * the gnomonic projection. */
#ifndef VF_THIN_CHART_H
#define VF_THIN_CHART_H

#include "core/diagram/diagram.h"

typedef struct vf_flat_chart {
    bool sphere;
    vf_vec3 origin, east, north;
    double unit; /* the length that is 1 on the chart */
} vf_flat_chart;

static inline vf_flat_chart vf_flat_chart_at(bool sphere, vf_vec3 origin, double unit) {
    if (!sphere)
        return (vf_flat_chart){false, origin, {1, 0, 0}, {0, 1, 0}, unit};
    vf_vec3 east = vf_normal_to(origin);
    return (vf_flat_chart){true, origin, east, vf_cross3(origin, east), unit};
}

/* The cosine of a place's angle from the origin; 1 on the plane. */
static inline double vf_chart_height(const vf_flat_chart *chart, vf_vec3 place) {
    return chart->sphere ? vf_dot3(place, chart->origin) : 1;
}

/* Straight down onto the chart, which does not keep arcs straight. */
static inline vf_vec2 vf_chart_shadow(const vf_flat_chart *chart, vf_vec3 place) {
    vf_vec3 arm = vf_sub3(place, chart->origin);
    return vf_scale((vf_vec2){vf_dot3(arm, chart->east), vf_dot3(arm, chart->north)},
                    1 / chart->unit);
}

static inline vf_vec2 vf_to_chart(const vf_flat_chart *chart, vf_vec3 place) {
    vf_vec2 shadow = vf_chart_shadow(chart, place);
    return chart->sphere ? vf_scale(shadow, 1 / vf_chart_height(chart, place)) : shadow;
}

static inline vf_vec3 vf_from_chart(const vf_flat_chart *chart, vf_vec2 at) {
    vf_vec3 arm = vf_add3(vf_scale3(chart->east, at.x), vf_scale3(chart->north, at.y));
    vf_vec3 place = vf_add3(chart->origin, vf_scale3(arm, chart->unit));
    return chart->sphere ? vf_unit3(place) : place;
}

#endif
