#include "core/refine/thin/region.h"

#include "core/geom/box.h"
#include "core/refine/thin/chart.h"

/* In radians: beyond it, a flat chart no longer bounds a region closely. */
#define WIDEST_ON_SPHERE 0.3

typedef double two_doubles __attribute__((vector_size(16)));
typedef int32_t two_masks __attribute__((vector_size(16)));

/* The box round the corners of the polygon normal . x <= offset; infinite if it is open. It finds
 * where each side ends, for two at once. */
static vf_box polygon_box(const vf_vec2 *normal, const double *offset, int count) {
    vf_box box = {{0, 0}, {0, 0}};
    for (int i = 0; i < count; i += 2) {
        int j = i + 1 < count ? i + 1 : i;
        two_doubles x = {normal[i].x, normal[j].x}, y = {normal[i].y, normal[j].y};
        two_doubles foot = (two_doubles){offset[i], offset[j]} / (x * x + y * y);
        two_doubles end = {INFINITY, INFINITY};
        for (int k = 0; k < count; k++) {
            two_doubles rise = normal[k].y * x - normal[k].x * y;
            two_doubles at = (offset[k] - foot * (normal[k].x * x + normal[k].y * y)) / rise;
            two_masks is_nearer = (two_masks)(rise > 0) & (two_masks)(at < end);
            end = (two_doubles)(((two_masks)at & is_nearer) | ((two_masks)end & ~is_nearer));
        }
        if (!(end[0] + end[1] < INFINITY))
            return (vf_box){{-INFINITY, -INFINITY}, {INFINITY, INFINITY}};
        two_doubles east = foot * x - end * y, north = foot * y + end * x;
        box = vf_box_with(box, (vf_vec2){east[0], north[0]});
        box = vf_box_with(box, (vf_vec2){east[1], north[1]});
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
