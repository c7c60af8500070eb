/* How much of each pixel a cell covers. All is in pixels: the pixel (column, row) is the unit
 * square from there. A ring may run either way round. */
#ifndef VF_MESH_FIELDS_COVERAGE_H
#define VF_MESH_FIELDS_COVERAGE_H

#include "core/model/mesh.h"
#include "vorofit/rasters.h"

/* A mesh laid over a raster. Starts zeroed; free it after a failure too. */
typedef struct vf_pixel_mesh {
    const vf_mesh *mesh;
    vf_vec2 *vertices; /* NaN where the raster's CRS has no place for one */
    double turn;       /* the columns in a full turn of longitude, or 0 */
    double poles[2];   /* with a turn: their rows */
    vf_vec2 *ring;     /* of the cell in hand */
    int corner_count;
} vf_pixel_mesh;

bool vf_pixel_mesh_build(vf_run *run, const vf_mesh *mesh, const vorofit_raster *raster,
                         vf_pixel_mesh *pixels);
void vf_pixel_mesh_free(vf_pixel_mesh *pixels);

/* Takes a cell in hand, moved by whole turns, and returns its box. That is empty, and the ring has
 * no corners, if the cell has no place. */
vf_box vf_pixel_mesh_take(vf_pixel_mesh *pixels, int32_t cell, int turns);

/* Narrows the columns [*from, *to) to those of a row that the cell in hand reaches into, and fills
 * `share` from its start with the part of each that it covers. `share` has room for one more than
 * the columns that were given. False if none is left. */
bool vf_cover_row(const vf_pixel_mesh *pixels, int row, int *from, int *to, double *share);

/* Whether the centre of any pixel, of the raster or beyond it, lies in the cell in hand. True of a
 * cell that has no place. */
bool vf_covers_a_centre(const vf_pixel_mesh *pixels);

#endif
