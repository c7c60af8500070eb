/* What the report says about a mesh. */
#ifndef VF_PIPELINE_MESH_FIGURES_H
#define VF_PIPELINE_MESH_FIGURES_H

#include "core/model/mesh.h"

/* How one figure of quality is spread: over the cells, or for the area ratio over the faces. */
typedef struct vf_spread {
    double worst, p1, p5, p50, p95; /* NaN if there is nothing to measure */
} vf_spread;

typedef struct vf_mesh_figures {
    int64_t cells, vertices, faces, reaches, most_sides;
    VF_LIST(int64_t) vanished; /* the FIDs of the zones that have no cell; the owner frees it */
    int64_t given_points, kept_points, moved_points;
    double size, growth, area, changed_area;
    vf_spread quality[VF_QUALITY_KINDS];
    int32_t worst_cell; /* the least compact */
    vf_vec2 worst_place;
} vf_mesh_figures;

/* Fills in what the mesh alone tells. */
bool vf_mesh_summarise(vf_run *run, const vf_mesh *mesh, const vorofit_shapes *zones,
                       vf_mesh_figures *figures);

#endif
