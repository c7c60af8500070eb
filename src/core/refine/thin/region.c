#include "core/refine/thin/region.h"

#include "core/geom/box.h"
#include "core/refine/thin/chart.h"

/* In radians: beyond it, a flat chart no longer bounds a region closely. */
#define WIDEST_ON_SPHERE 0.3

/* The box round the corners of the polygon normal . x <= offset; infinite if it is open. */
static vf_box polygon_box(const vf_vec2 *normal, const double *offset, int count) {
    vf_box box = {{0, 0}, {0, 0}};
    for (int i = 0; i < count; i++) {
        vf_vec2 along = {-normal[i].y, normal[i].x};
        vf_vec2 foot = vf_scale(normal[i], offset[i] / vf_dot(normal[i], normal[i]));
        double end = INFINITY;
        for (int k = 0; k < count; k++) {
            double rise = vf_dot(normal[k], along);
            double at = (offset[k] - vf_dot(normal[k], foot)) / rise;
            end = rise > 0 && at < end ? at : end;
        }
        if (!(end < INFINITY))
            return (vf_box){{-INFINITY, -INFINITY}, {INFINITY, INFINITY}};
        box = vf_box_with(box, vf_add(foot, vf_scale(along, end)));
    }
    return box;
}

/* Twice the growth also covers a swing that stays within it. */
vf_block vf_region_block(const vf_convex_region *region, bool sphere, double growth) {
    const vf_block everywhere = {region->origin, {INFINITY, INFINITY, INFINITY}};
    vf_flat_chart chart = vf_flat_chart_at(sphere, region->origin, 1);
    vf_vec2 normal[VF_MOST_BOUNDS];
    double offset[VF_MOST_BOUNDS], swing = 0;
    if (region->count == 0)
        return everywhere;
    for (int i = 0; i < region->count; i++) {
        const vf_bound *h = &region->bound[i];
        normal[i] = (vf_vec2){vf_dot3(h->normal, chart.east), vf_dot3(h->normal, chart.north)};
        offset[i] = h->offset + 2 * growth;
        swing = vf_max(swing, h->swing);
    }
    vf_box box = polygon_box(normal, offset, region->count);
    double range = 2 * vf_box_magnitude(box);
    if (!(swing * range <= growth && range < (sphere ? WIDEST_ON_SPHERE : INFINITY)))
        return everywhere;
    vf_vec2 centre = vf_box_centre(box), half = vf_sub(box.high, centre);
    vf_vec3 e = chart.east, n = chart.north;
    /* On the sphere, the ground falls away from the chart, and chords run below the ground. */
    double fall = sphere ? (range * range + VF_LONGEST_CHORD * VF_LONGEST_CHORD) / 4 : 0;
    return (vf_block){
        vf_add3(region->origin, vf_add3(vf_scale3(e, centre.x), vf_scale3(n, centre.y))),
        {fabs(e.x) * half.x + fabs(n.x) * half.y + fall,
         fabs(e.y) * half.x + fabs(n.y) * half.y + fall,
         fabs(e.z) * half.x + fabs(n.z) * half.y + fall}};
}
