/* Folding: shapes in degrees whose longitudes run on past the map's sides are cut there, and each
 * piece is moved onto the map by whole turns. Edges are straight in degrees, however long. */
#ifndef VF_GEOM_FOLD_H
#define VF_GEOM_FOLD_H

#include "core/geom/geos.h"

/* Real layers pass 180 and 90 degrees by rounding. */
#define VF_DEGREES_OF_GRACE 1e-3
/* A turn beyond the map's side. A larger number is taken for a mistake. */
#define VF_FARTHEST_LONGITUDE 540

/* A gore: the longitudes to keep, at most 360 degrees of them. */
typedef struct vf_gore {
    double west, east;
} vf_gore;

#define VF_WHOLE_MAP ((vf_gore){-180, 180})

/* The longitude, moved by whole turns to within 180 degrees of `near`. */
static inline double vf_longitude_near(double lon, double near) {
    return lon + 360 * round((near - lon) / 360);
}

/* Adds each piece of the path that lies in the gore, as a line. */
bool vf_fold_path(vf_run *run, const vf_vec2 *path, size_t count, vf_gore gore, vf_rings *folded);

/* Adds what the parts from `first_part` on cover of the gore, as valid parts. Each ring is folded
 * on its own, so a hole may lie whole turns from its shell. */
bool vf_fold_polygons(vf_geos *geos, const vf_rings *rings, size_t first_part, vf_gore gore,
                      vf_rings *folded);

/* These fold what was added last onto the whole map, in place, if it passes a side. Polygons keep
 * their interior on the left. */
bool vf_fold_last_path(vf_run *run, vf_rings *rings);
bool vf_fold_last_parts(vf_geos *geos, vf_rings *rings, size_t first_part);

/* Ends the open ring. If its last point is a turn from its first, it goes round a pole: it is then
 * closed over the pole at latitude `pole`, and bounds that cap. */
bool vf_fold_end_ring(vf_run *run, vf_rings *rings, double pole);

/* The latitude of the pole whose cap within such a ring is the smaller. */
double vf_fold_nearer_pole(const vf_vec2 *ring, size_t count);

#endif
