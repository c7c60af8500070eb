/* A tree over a mesh's cells, to find those that points and rivers are in. */
#ifndef VF_MESH_CELLS_CELL_INDEX_H
#define VF_MESH_CELLS_CELL_INDEX_H

#include "core/geom/box_tree.h"
#include "core/model/mesh.h"

/* Its items are the cells. Free it after a failure too. */
bool vf_cell_index_build(vf_run *run, const vf_mesh *mesh, vf_box_tree *index);

/* The cell that holds p, else the nearest that is `within` that distance, else VF_NO_CELL. */
int32_t vf_cell_index_nearest(const vf_box_tree *index, const vf_mesh *mesh, vf_vec2 p,
                              double within);

#endif
