/* A mesh's reaches as streams: what flows into what, and beds that fall. */
#ifndef VF_MESH_STREAMS_STREAMS_H
#define VF_MESH_STREAMS_STREAMS_H

#include "core/model/mesh.h"
#include "vorofit/vorofit.h"

/* The rivers and their reaches as they were cut, which are routed again once the ground is known.
 * Starts zeroed; free it after a failure too. */
typedef struct vf_streams {
    vorofit_shapes rivers; /* only `xy` is its own */
    int32_t line_count;
    double *size;        /* per river */
    vf_mesh_reaches cut; /* by line, and then along it */
    int32_t *first;      /* per line, and one more: where its reaches start */
    double *start;       /* per reach: how far along its line it starts */
} vf_streams;

/* Takes the mesh's reaches. `rivers` must outlive it. */
bool vf_streams_begin(vf_run *run, const vorofit_shapes *rivers, const double *size, vf_mesh *mesh,
                      vf_streams *streams);
void vf_streams_free(vf_streams *streams);

/* Turns the lines that are drawn against the fall of the mesh's top, and names them. */
bool vf_streams_turn(vf_run *run, const vf_mesh *mesh, vf_streams *streams);

/* Fills `routed`, which starts zeroed and is to be freed after a failure too: the reaches in the
 * order of flow, each with its next, and the tiny ones folded into their neighbours. */
bool vf_streams_route(vf_run *run, const vf_streams *streams, const vf_mesh *mesh,
                      vf_mesh_reaches *routed);

/* Gives the mesh's routed reaches their beds and slopes, from its levels. */
bool vf_mesh_lay_beds(vf_run *run, const vorofit_shapes *rivers, vf_mesh *mesh);

/* ---- network.c ---- */

/* How the lines join, whether inside the mesh or not. Starts zeroed; free it after a failure too.
 */
typedef struct vf_river_network {
    int32_t *receiver; /* per line: the one that it flows into, or -1 */
    double *mouth;     /* per line: how far along that one it does so */
    int32_t *order;    /* the lines, each before its receiver */
} vf_river_network;

bool vf_river_network_build(vf_run *run, const vf_streams *streams, vf_river_network *network);
void vf_river_network_free(vf_river_network *network);

/* For each point of the rivers, its line and how far along that it is. The caller frees both, after
 * a failure too. */
bool vf_streams_measure(vf_run *run, const vf_streams *streams, int32_t **line, double **along);

#endif
