/* The antimeridian cut: it turns a loop on the sphere into rings on the map, the rectangle of
 * longitude and latitude. GIS formats take edges as straight on that map, so a loop that crosses
 * 180 degrees or goes round a pole has to be cut there and closed along the map's rim. */
#ifndef VF_GEOM_ANTIMERIDIAN_H
#define VF_GEOM_ANTIMERIDIAN_H

#include "core/base/memory.h"
#include "core/geom/vec.h"

/* Whether the short way between two points leaves the map at one side and returns at the other. */
static inline bool vf_wraps_around(vf_vec2 a, vf_vec2 b) {
    return fabs(b.x - a.x) > 180;
}

/* The tag of a segment that runs along the map's rim, and is no edge of the loop. */
#define VF_ON_RIM (-1)

typedef struct vf_map_point {
    vf_vec2 xy;
    int32_t tag;
} vf_map_point;

/* A part of the loop that does not leave the map: the points first .. end - 1 of `drawn`. */
typedef struct vf_map_path {
    size_t first, end;
    bool used;
} vf_map_path;

/* Zero it to start. Rings are open and have at least three points; each ends where the next
 * begins. */
typedef struct vf_map_rings {
    VF_LIST(vf_vec2) points;
    VF_LIST(int32_t) tags; /* per point: of the edge that leaves it */
    VF_LIST(size_t) ring_ends;
    VF_LIST(vf_map_point) drawn; /* the loop so far */
    VF_LIST(vf_map_path) paths;
} vf_map_rings;

/* Empties it for another loop, and keeps the memory. */
void vf_map_rings_clear(vf_map_rings *rings);
void vf_map_rings_free(vf_map_rings *rings);

/* Adds the loop's next edge, in degrees. The tag is the caller's own. */
bool vf_map_loop_add(vf_run *run, vf_map_rings *rings, vf_vec2 a, vf_vec2 b, int32_t tag);

/* Makes the rings, which have on their left what the loop has on its left. A loop that never leaves
 * the map comes out as it is, so it is a hole if it runs clockwise. */
bool vf_map_loop_close(vf_run *run, vf_map_rings *rings);

/* Adds the map's rim as a ring. */
bool vf_map_rings_add_world(vf_run *run, vf_map_rings *rings);

/* These two build a ring that needs no cut. Repeated points and rings of under three are dropped.
 */
bool vf_map_rings_add_point(vf_run *run, vf_map_rings *rings, vf_vec2 xy, int32_t tag);
bool vf_map_rings_end_ring(vf_run *run, vf_map_rings *rings);

#endif
