/* Rings: polygons or lines under construction. They grow in the layout of vorofit_shapes, so
 * that they become shapes without a copy. */
#ifndef VF_GEOM_RINGS_H
#define VF_GEOM_RINGS_H

#include "core/base/memory.h"
#include "core/geom/vec.h"

/* Both lists of offsets start with a 0, and get an entry when a ring or a part ends. */
typedef struct vf_rings {
    VF_LIST(vf_vec2) xy;
    VF_LIST(size_t) ring_offsets, part_offsets;
} vf_rings;

bool vf_rings_init(vf_run *run, vf_rings *rings);
void vf_rings_free(vf_rings *rings);

static inline size_t vf_rings_part_count(const vf_rings *rings) {
    return rings->part_offsets.count - 1;
}

/* Adds a point to the open ring, unless it repeats the one before. */
bool vf_rings_add(vf_run *run, vf_rings *rings, vf_vec2 point);

/* Ends the open ring, as a path or closed. One with too few points is dropped, and *kept is
 * false. */
bool vf_rings_end_ring(vf_run *run, vf_rings *rings, bool close, bool *kept);

/* Ends the open part, if it has a ring. */
bool vf_rings_end_part(vf_run *run, vf_rings *rings);

/* Drops the parts from this one on. */
void vf_rings_truncate(vf_rings *rings, size_t part);

/* Turns the rings from this part on, if they are simple, to have the interior on their left. */
void vf_rings_orient(vf_rings *rings, size_t first_part);

/* The test of whether a ring is a valid polygon, since rounding its points can make it cross
 * itself. Rings are open: the last point leads back to the first, and no point repeats the one
 * before it. */

/* Segment i starts at point i. */
typedef struct vf_crossing {
    size_t one, other;
} vf_crossing;

/* Zero it to start, and free its list. */
typedef struct vf_ring_check {
    bool valid; /* simple and anticlockwise */
    VF_LIST(vf_crossing) crossings;
} vf_ring_check;

/* Needs three points. It is quickest if all of the ring can be seen from `centre`. */
bool vf_check_ring(vf_run *run, const vf_vec2 *points, size_t count, vf_vec2 centre,
                   vf_ring_check *check);

#endif
