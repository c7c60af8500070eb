/* The stages of a mesh between reading and writing. */
#ifndef VF_PIPELINE_MESHING_H
#define VF_PIPELINE_MESHING_H

#include "core/mesh/fields/fields.h"
#include "core/mesh/size_field.h"
#include "core/pipeline/pipeline.h"
#include "vorofit/mesh.h"

/* How one figure of quality is spread: over the cells, or for the area ratio over the faces. */
typedef struct vf_spread {
    double worst, p1, p5, p50, p95; /* NaN if there is nothing to measure */
} vf_spread;

typedef struct vf_mesh_figures {
    int64_t cells, vertices, faces, reaches, most_sides;
    int64_t small_cells;       /* under a tenth of the size that was asked for there */
    VF_LIST(int64_t) vanished; /* the FIDs of the zones that have no cell; the owner frees it */
    int64_t given_points, kept_points, moved_points;
    double size, growth, area, changed_area, river_length;
    vf_spread quality[VF_QUALITY_KINDS];
    int32_t worst_cell; /* the least compact */
    vf_vec2 worst_place;
} vf_mesh_figures;

/* Fills in what the mesh alone tells. */
bool vf_mesh_summarise(vf_run *run, const vf_mesh *mesh, const vorofit_shapes *zones,
                       vf_mesh_figures *figures);

/* Fills in the counts of points, with notices of those that are not where a user would look. */
bool vf_mesh_count_points(vf_run *run, const vf_mesh *mesh, const vorofit_shapes *zones,
                          const vf_kept_points *points, vf_mesh_figures *figures);

struct vorofit_mesh {
    vorofit_result *result; /* the source, all the sites and the verdict */
    vf_source rivers, overlays[VF_MOST_MESH_LAYERS];
    vf_mesh cells;
    vf_streams streams;
    vf_mesh_figures figures;
    double unit; /* in metres, or 0; whoever knows the CRS sets it */
};

/* As vorofit_mesh_set_levels. */
bool vf_meshing_set_levels(vf_run *run, vorofit_mesh *mesh, const vorofit_level *levels,
                           size_t count);

/* Counts the cells that are far smaller than `asked`, and gives notice if they set the count. */
bool vf_mesh_explain_count(vf_run *run, const vf_mesh_brief *brief, const vf_size_field *asked,
                           double given_tolerance, vorofit_mesh *made);

/* Builds the graph, meshes it and verifies the mesh. `extras` may be NULL. NULL on failure. */
vorofit_mesh *vf_meshing_run(vf_run *run, const vorofit_shapes *zones, const vorofit_extras *extras,
                             const vf_settings *settings);

/* Fails unless just one of the options "size" and "cells" was given. */
bool vf_check_size(vf_run *run, bool has_size, bool has_cells);

/* Sets the size of admitted settings to one that gives their number of cells. */
bool vf_find_size(vf_run *run, const vorofit_shapes *zones, const vorofit_extras *extras,
                  vf_settings *settings);

#endif
