/* The test of whether a ring is a valid polygon, since rounding its points can make it cross
 * itself. Rings are open: the last point leads back to the first, and no point repeats the one
 * before it. */
#ifndef VF_DIAGRAM_CELLS_RING_H
#define VF_DIAGRAM_CELLS_RING_H

#include "core/base/memory.h"
#include "core/geom/vec.h"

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
