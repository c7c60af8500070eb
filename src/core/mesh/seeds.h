/* The first seeds of the size field: the sizes that were asked for, and those that the borders'
 * detail calls for. */
#ifndef VF_MESH_SEEDS_H
#define VF_MESH_SEEDS_H

#include "core/mesh/edge_index.h"
#include "core/mesh/size_field.h"

/* The size asked for along a needed edge. */
double vf_edge_size(const vf_mesh_brief *brief, int32_t edge);

/* Fills and indexes a zeroed field. */
bool vf_sow_sizes(vf_run *run, const vf_edge_index *edges, vf_size_field *field);

#endif
