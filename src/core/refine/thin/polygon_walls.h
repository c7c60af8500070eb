/* The walls of polygons: each label's rims, moved outwards by nearly T. */
#ifndef VF_THIN_POLYGON_WALLS_H
#define VF_THIN_POLYGON_WALLS_H

#include "core/refine/thin/rims.h"

/* Appends to `walls`. */
bool vf_add_polygon_walls(vf_run *run, const vf_rims *rims, vf_wall_list *walls);

#endif
