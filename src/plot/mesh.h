/* The plot of a mesh. It is drawn from the mesh's layers, so that a stored one looks the same. */
#ifndef VF_PLOT_MESH_H
#define VF_PLOT_MESH_H

#include "core/model/mesh.h"
#include "plot/flat_layer.h"
#include "plot/style.h"

typedef struct vf_mesh_scene {
    const vf_flat_layer *layers; /* by vf_mesh_layer */
    int figure;                  /* the vf_quality_kind that colours the cells; -1 for their zone */
    bool *is_of_zone;            /* per field of the cells: it is among the scene's attributes */
} vf_mesh_scene;

/* `frame` gives the title, the facts and perhaps the source's shapes. */
bool vf_plot_mesh(vf_run *run, const vf_flat_layer layers[VF_MESH_LAYERS], int figure,
                  const vf_scene *frame, vf_plot_format format, FILE *stream);

/* Where each grade after the best begins. */
const double *vf_grade_limits(vf_quality_kind kind);
/* "0.1 to 0.2" */
vf_digits vf_grade_range(vf_quality_kind kind, int grade);

/* Fills the style's paths: the outline, the borders as cuts, the lines, the rivers and the wells.
 */
bool vf_style_add_mesh(vf_run *run, const vf_mesh_scene *mesh, vf_style *style);

#endif
