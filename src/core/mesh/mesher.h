/* The mesher: from a graph and sizes to well-shaped Voronoi cells that follow every edge.
 * docs/mesh-method.md explains its steps. */
#ifndef VF_MESH_MESHER_H
#define VF_MESH_MESHER_H

#include "core/mesh/brief.h"
#include "core/model/mesh.h"
#include "core/model/sites.h"

/* `sites` gets all the sites, also those outside the zones, which have no cell. Both start zeroed;
 * free them after a failure too. */
bool vf_make_mesh(vf_run *run, const vf_mesh_brief *brief, vf_mesh *mesh, vf_sites *sites);

#endif
