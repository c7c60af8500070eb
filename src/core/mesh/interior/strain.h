/* A cell's strain: one number for how badly it is shaped, which smoothing lowers. It is a smooth
 * function of the cell's corners, and they of the sites, so its slope tells each site where to go.
 */
#ifndef VF_MESH_INTERIOR_STRAIN_H
#define VF_MESH_INTERIOR_STRAIN_H

#include "core/mesh/interior/layout.h"

/* What one pass of smoothing knows about the cells. */
typedef struct vf_strain {
    const vf_layout *layout;
    vf_vec2 *centre;          /* per triangle: the corner of its three cells */
    vf_vec2 *corner_slope;    /* per arc: of its origin's strain, by its triangle's centre */
    vf_vec2 *slope;           /* per site: of all the strain */
    vf_vec2 *drift;           /* per site: to its cell's centroid */
    double *area, *last_area; /* per site: of this pass, and of the one before or 0 */
} vf_strain;

/* Measures a site's cell. Needs the centres. */
void vf_strain_of_cell(const vf_strain *strain, int32_t site);

/* Completes a site's slope. Needs its own cell and its neighbours' measured. Gives the distance to
 * its nearest neighbour. */
double vf_strain_slope(const vf_strain *strain, int32_t site);

#endif
