/* A site's lead is its power in the circle of the triangle that would cover it if it were gone.
 * Among its neighbours, that triangle is found by swapping one corner at a time. */
#include "core/refine/harden.h"

#include "core/geom/segment.h"

/* A few are enough; this only stops rounding from going round in circles. */
#define MOST_SWAPS 32

static vf_vec2 arm_to(const vf_diagram *d, int32_t cell, int32_t side) {
    vf_vec3 gap = vf_gap(d, cell, d->ring[side]);
    return (vf_vec2){gap.x, gap.y};
}

static bool in_sector(vf_vec2 from, vf_vec2 to, vf_vec2 arm) {
    return vf_cross(from, arm) >= 0 && vf_cross(arm, to) >= 0;
}

/* The neighbour that is nearest to a place, which is given from the cell's site. */
static vf_vec2 arm_nearest(const vf_diagram *d, int32_t cell, vf_vec2 place, double *lead) {
    vf_vec2 nearest = {0, 0};
    *lead = INFINITY;
    for (int32_t side = d->first[cell]; side < d->first[cell + 1]; side++) {
        vf_vec2 arm = arm_to(d, cell, side);
        double own = vf_dot(arm, vf_sub(arm, vf_scale(place, 2)));
        if (own < *lead) {
            *lead = own;
            nearest = arm;
        }
    }
    return nearest;
}

/* The corners run anticlockwise about the site. */
static double power_in(const vf_vec2 corner[3], vf_vec2 *centre) {
    double area = 0, power = 0;
    for (int k = 0; k < 3; k++) {
        double weight = vf_cross(corner[(k + 1) % 3], corner[(k + 2) % 3]);
        area += weight;
        power += weight * vf_dot(corner[k], corner[k]);
    }
    *centre = vf_circumcentre(corner[0], corner[1], corner[2]);
    return area > 0 ? power / area : INFINITY;
}

static void swap_in(vf_vec2 corner[3], vf_vec2 arm) {
    vf_vec2 opposite = vf_scale(arm, -1);
    for (int k = 0; k < 3; k++)
        if (in_sector(corner[(k + 1) % 3], corner[(k + 2) % 3], opposite)) {
            corner[k] = arm;
            return;
        }
}

double vf_cell_lead(const vf_diagram *d, int32_t cell, double enough) {
    for (int32_t side = d->first[cell]; side < d->first[cell + 1]; side++)
        if (d->ring[side] == VF_OPEN)
            return enough;
    double at_least, at_most = INFINITY;
    vf_vec2 corner[3] = {arm_nearest(d, cell, (vf_vec2){0, 0}, &at_least)};
    for (int32_t side = d->first[cell]; at_least < enough && side < d->first[cell + 1]; side++) {
        corner[1] = arm_to(d, cell, side);
        corner[2] = arm_to(d, cell, vf_side_after(d, cell, side));
        if (in_sector(corner[1], corner[2], vf_scale(corner[0], -1)))
            break;
    }
    for (int swaps = 0; swaps < MOST_SWAPS && at_least < enough; swaps++) {
        vf_vec2 centre;
        at_most = vf_min(at_most, power_in(corner, &centre));
        swap_in(corner, arm_nearest(d, cell, centre, &at_least));
        if (!(at_least < 0.999 * at_most))
            break;
    }
    return vf_min(at_most, enough);
}
