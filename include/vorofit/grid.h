/* Grids: a mesh with fields on its cells, in the formats that other programs open.
 *
 * vorofit_mesh_layer writes them for the option "grid". This is the same for arrays. */
#ifndef VOROFIT_GRID_H
#define VOROFIT_GRID_H

#include "vorofit/vorofit.h"

#ifdef __cplusplus
extern "C" {
#endif

/* A value for each cell, or NaN for null. A field of text has labels, and its values are indices
 * of those. */
typedef struct vorofit_field {
    const char *name;
    const double *values;
    const char *const *labels; /* UTF-8; NULL for numbers */
    size_t label_count;
    int is_whole; /* the numbers are to be stored as integers, where 32 bits hold them */
} vorofit_field;

/* It owns nothing. The geometry is as vorofit/mesh.h gives it. */
typedef struct vorofit_grid {
    size_t cell_count, vertex_count;
    const double *sites, *vertices;
    const int32_t *offsets, *corners;
    /* The top, then each layer's bottom: a height for each cell. A layer is left out where its
     * bottom is not below its top. Without levels there is one layer, from 1 down to 0. */
    size_t level_count;
    const double *const *levels;
    size_t field_count;
    const vorofit_field *fields;
    const char *crs;        /* as WKT; NULL if unknown */
    double metres_per_unit; /* 0 if unknown */
} vorofit_grid;

/* A path that ends in .nc gets UGRID, and one that ends in .vtu the layers as VTK's polyhedra. A
 * file that exists is replaced, and is as it was after any failure. The options give only the
 * callbacks, and may be NULL. */
VOROFIT_API vorofit_status vorofit_grid_write(const char *path, const vorofit_grid *grid,
                                              const vorofit_options *options, vorofit_error *error);

#ifdef __cplusplus
}
#endif

#endif
