/* The mesher: from a graph and sizes to well-shaped Voronoi cells that follow every edge.
 * docs/internals/mesh-method.md explains its steps. */
#ifndef VF_MESH_MESHER_H
#define VF_MESH_MESHER_H

#include "core/base/memory.h"
#include "core/base/run.h"
#include "core/mesh/brief.h"
#include "core/model/extras.h"
#include "core/model/mesh.h"
#include "core/model/sites.h"

/* `sites` gets all the sites, also those outside the zones, which have no cell. Both start zeroed;
 * free them after a failure too. */
bool vf_make_mesh(vf_run *run, const vf_mesh_brief *brief, vf_mesh *mesh, vf_sites *sites);

/* ---- estimate.c ---- */

/* About the fewest cells that the sizes give, whatever the borders' detail. */
typedef struct vf_cell_estimate {
    double plain;   /* at the zones' own sizes */
    double refined; /* which finer sizes add */
} vf_cell_estimate;

bool vf_estimate_cells(vf_run *run, const vf_mesh_brief *brief, vf_cell_estimate *estimate);

/* The area in which the graph's faces name a polygon that is not there, or none where one is. It is
 * measured along a few thousand lines. */
bool vf_estimate_changed_area(vf_run *run, const vorofit_shapes *zones, const vf_pslg *graph,
                              double *area);

/* ---- kept_points.c ---- */

/* Starts zeroed; the caller frees the lists, after a failure too. */
typedef struct vf_point_choice {
    VF_LIST(vf_vec2) xy;
    VF_LIST(int32_t) index;
} vf_point_choice;

/* Gives the brief its points and guests, which `choice` owns. */
bool vf_choose_points(vf_run *run, vf_mesh_brief *brief, vf_point_choice *choice);

#endif
