#include "core/diagram/ridge.h"

/* Where `third` cuts the bisector of `own` and `other`, ahead (sign 1) or behind (-1). */
static vf_ridge_end cut(const vf_diagram *d, const vf_ridge *ridge, int32_t own, int32_t other,
                        int32_t third, double sign) {
    vf_vec3 u = vf_gap(d, own, third), v = vf_gap(d, other, third), gap = vf_gap(d, own, other);
    double uu = vf_dot3(u, u), vv = vf_dot3(v, v);
    /* The two arms rise equally; the shorter does so with less cancellation. */
    double rise = sign * vf_dot3(ridge->along, uu < vv ? u : v), power = vf_dot3(u, v);
    double lever = sqrt(vf_max(1, vf_max(uu, vv) / vf_dot3(gap, gap)));
    if (ridge->metric == VF_METRIC_PLANE)
        return rise > 0 ? (vf_ridge_end){sign * power / (2 * rise), lever / rise}
                        : (vf_ridge_end){sign * (power < 0 ? -INFINITY : INFINITY), 0};
    double span = vf_length3(vf_add3(d->point[own], d->point[other]));
    double lead = span > 0.1 ? power / span : -vf_dot3(ridge->middle, u);
    return (vf_ridge_end){sign * atan2(lead, rise), lever / sqrt(lead * lead + rise * rise)};
}

static vf_ridge bisector(vf_metric metric, vf_vec3 gap, vf_vec3 sum) {
    if (metric == VF_METRIC_PLANE) {
        vf_vec3 along = vf_unit3((vf_vec3){-gap.y, gap.x, 0});
        return (vf_ridge){metric, vf_scale3(sum, 0.5), along, {-INFINITY, 0}, {INFINITY, 0}};
    }
    if (vf_dot3(sum, sum) < 0.01) { /* nearly opposite: the sum has lost its digits */
        sum = vf_cross3(vf_cross3(gap, sum), gap);
        sum = vf_dot3(sum, sum) > 1e-28 ? sum : vf_normal_to(gap);
    }
    return (vf_ridge){
        metric, vf_unit3(sum), vf_unit3(vf_cross3(sum, gap)), {-VF_PI, 0}, {VF_PI, 0}};
}

vf_ridge vf_ridge_of(const vf_diagram *d, int32_t cell, int32_t side) {
    assert(side >= d->first[cell] && side < d->first[cell + 1] && d->ring[side] != VF_OPEN);
    int32_t neighbour = d->ring[side];
    int32_t behind = d->ring[vf_side_before(d, cell, side)];
    int32_t ahead = d->ring[vf_side_after(d, cell, side)];
    vf_ridge ridge = bisector(d->metric, vf_gap(d, cell, neighbour),
                              vf_add3(d->point[cell], d->point[neighbour]));
    if (ahead == neighbour) /* the sphere has only these two sites */
        return ridge;
    if (behind != VF_OPEN)
        ridge.from = cut(d, &ridge, cell, neighbour, behind, -1);
    if (ahead != VF_OPEN)
        ridge.to = cut(d, &ridge, cell, neighbour, ahead, 1);
    if (d->metric == VF_METRIC_SPHERE) { /* a ridge spans at most half the circle */
        double span = ridge.to.at - ridge.from.at;
        ridge.to.at -= 2 * VF_PI * floor((span + VF_PI / 2) / (2 * VF_PI));
    }
    return ridge;
}
