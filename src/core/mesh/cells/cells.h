/* From a mesh's finished sites to its cells, and what is measured on them. */
#ifndef VF_MESH_CELLS_CELLS_H
#define VF_MESH_CELLS_CELLS_H

#include "core/diagram/diagram.h"
#include "core/mesh/cordon/cordon.h"
#include "core/model/mesh.h"
#include "core/model/source.h"

/* Fills the mesh's cells and vertices. `sites` start with the cordon's guards. */
bool vf_mesh_trace(vf_run *run, const vf_mesh_cordon *cordon, const vf_sites *sites, vf_mesh *mesh);

/* Numbers the diagram's cells from 0, but for those whose `number` is VF_NO_CELL already. Gives
 * them in that order, to release with free(); NULL on failure. */
int32_t *vf_number_cells(vf_run *run, const vf_diagram *diagram, int32_t *number);

/* Each fills its part of a traced mesh. */
bool vf_mesh_measure(vf_run *run, vf_mesh *mesh);
bool vf_mesh_find_faces(vf_run *run, const vf_edge_index *edges, vf_mesh *mesh);

/* Likewise, with the index of its cells. */
bool vf_mesh_find_points(vf_run *run, const vf_mesh_brief *brief, const vf_box_tree *cells,
                         vf_mesh *mesh);
bool vf_mesh_find_reaches(vf_run *run, const vf_mesh_brief *brief, const vf_box_tree *cells,
                          vf_mesh *mesh);

#endif
