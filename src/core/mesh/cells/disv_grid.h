/* A mesh's geometry in the form of MODFLOW 6's DISV package: what a vorofit_disv is.
 *
 * MODFLOW wants clockwise rings, shared vertex numbers, and each cell's site as its centre. FloPy
 * writes a package with nine digits, so coordinates count from a nearby origin, and a ridge too
 * short for nine digits is welded shut: MODFLOW would divide by its length. That may move a vertex
 * by more than T, so it is done here and not among the welds of the mesh, which is verified. */
#ifndef VF_MESH_CELLS_DISV_GRID_H
#define VF_MESH_CELLS_DISV_GRID_H

#include "core/model/mesh.h"
#include "vorofit/mesh.h"

struct vorofit_disv {
    vf_vec2 origin;
    int32_t vertex_count;
    vf_vec2 *vertices; /* from the origin */
    int32_t *first;    /* per cell, and one more: where its corners start */
    int32_t *corner;
    vf_vec2 *release; /* per cell, from the origin: where PRT can start a particle */
};

/* NULL on failure. */
vorofit_disv *vf_disv_grid_create(vf_run *run, const vf_mesh *mesh);
void vf_disv_grid_destroy(vorofit_disv *grid);

vf_vec2 vf_disv_origin(const vf_mesh *mesh);
vf_vec2 vf_disv_release_point(const vf_mesh *mesh, vf_vec2 origin, int32_t cell);
const char *vf_disv_length_units(double metres);

#endif
