/* Rounding can fold a thin cell over itself. */
#ifndef VF_VORONOI_MEND_H
#define VF_VORONOI_MEND_H

#include "voronoi/tiling.h"

/* Merges corners, and on the sphere adds bends, until the cells of the first `count` sites are
 * valid polygons. Cells that share their borders and are all valid can neither gape nor overlap. */
bool vf_mend(vf_tiling *tiling, const vf_vec2 *xy, size_t count);

#endif
