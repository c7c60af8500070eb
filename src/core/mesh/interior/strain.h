/* A cell's strain: one number for how badly it is shaped, which smoothing lowers. It is a smooth
 * function of the sites, so its slope tells each site where to go. */
#ifndef VF_MESH_INTERIOR_STRAIN_H
#define VF_MESH_INTERIOR_STRAIN_H

#include "core/mesh/interior/angles.h"

/* A cell's measures, summed over its triangles. */
typedef struct vf_cell_sums {
    double area, perimeter;
    vf_vec2 moment;  /* about the site */
    double contrast; /* the slope, by log(area), of the strain of unequal neighbours */
    double nearest;  /* the distance to the nearest neighbour */
} vf_cell_sums;

/* The slopes of a cell's strain by those measures. All are 0 for a site without a cell. */
typedef struct vf_cell_slopes {
    double by_area, by_perimeter;
    vf_vec2 by_moment;
    double width, per_width; /* the root of the area, and its inverse */
} vf_cell_slopes;

/* Starts zeroed; free it after a failure too. */
typedef struct vf_strain {
    vf_cell_sums *sums;     /* per site */
    vf_cell_slopes *slopes; /* per site */
    vf_vec2 *slope;         /* per site: of all the strain, by its place */
    double *apart;          /* per arc: its length */
} vf_strain;

bool vf_strain_start(const vf_layout *layout, vf_strain *strain);
void vf_strain_free(vf_strain *strain);

/* Fills the sums. */
void vf_strain_measure(const vf_angles *angles, vf_strain *strain);

/* Fills the slopes from the sums. Short ridges count with `ridge_weight`, from 0 to 1. */
void vf_strain_find_slopes(const vf_angles *angles, double ridge_weight, vf_strain *strain);

#endif
