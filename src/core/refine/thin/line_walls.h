/* The walls of lines. Every edge must stay within T of a border of the diagram, and no cell may
 * reach across a line, however thin it is. */
#ifndef VF_THIN_LINE_WALLS_H
#define VF_THIN_LINE_WALLS_H

#include "core/model/pslg.h"
#include "core/refine/thin/wall.h"

/* Appends to `walls`. `lines` are a source's, and `graph` was made from them. */
bool vf_add_line_walls(vf_run *run, const vorofit_shapes *lines, const vf_pslg *graph,
                       const vf_wall_scale *scale, vf_wall_list *walls);

#endif
