/* The walls of polygons: each label's flanks, moved outwards by nearly T. */
#ifndef VF_THIN_POLYGON_WALLS_H
#define VF_THIN_POLYGON_WALLS_H

#include "core/refine/thin/flanks.h"

/* Appends to `walls`. */
bool vf_add_polygon_walls(vf_run *run, const vf_flanks *flanks, vf_wall_list *walls);

#endif
