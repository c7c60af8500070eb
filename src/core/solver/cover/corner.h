/* How far a cell's tip passes the corner of its face. Keeping each border near its edge is not
 * enough: two borders that meet at a sharp angle cross far from the vertex. */
#ifndef VF_SOLVER_COVER_CORNER_H
#define VF_SOLVER_COVER_CORNER_H

#include "core/solver/cover/space.h"

/* The bisector of a site and its twin, as seen from a vertex that it should pass through. */
typedef struct bisector {
    point outward; /* from the site to its twin */
    double beyond; /* how far it runs outside the vertex */
} bisector;

static inline bisector bisector_at(point vertex, point site, point twin) {
    point across = difference(twin, site);
    across = scaled(across, 1 / sqrt(dot(across, across)));
    point middle = moved(difference(site, vertex), difference(twin, vertex), 1);
    return (bisector){across, 0.5 * dot(middle, across)};
}

/* The distance from the vertex to the tip that two bisectors of one site make. */
static inline double tip_overshoot(bisector a, bisector b) {
    double cosine = dot(a.outward, b.outward);
    if (a.beyond <= b.beyond * cosine || b.beyond <= a.beyond * cosine)
        return vf_max(a.beyond, b.beyond);
    /* Along the corner's axis and across it; 1 - cosine^2 would cancel in a spike. */
    point axis = moved(a.outward, b.outward, 1);
    return sqrt(square(a.beyond + b.beyond) / dot(axis, axis) +
                square(a.beyond - b.beyond) / distance2(a.outward, b.outward));
}

#endif
