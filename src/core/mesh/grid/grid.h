/* The writers of grids. They are in the core, and use no library, so that Python has them too. */
#ifndef VF_MESH_GRID_GRID_H
#define VF_MESH_GRID_GRID_H

#include <stdio.h>

#include "core/base/text.h"
#include "vorofit/grid.h"

/* Errors in writing stay in the stream, for the caller to find. */
typedef bool vf_grid_writer(vf_run *run, const vorofit_grid *grid, FILE *stream);
vf_grid_writer vf_write_ugrid, vf_write_vtu;

/* By the path's extension; NULL on failure. */
vf_grid_writer *vf_grid_writer_for(vf_run *run, const char *path);

/* Refuses arrays that a writer could not follow. */
bool vf_grid_check(vf_run *run, const vorofit_grid *grid);

/* ---- For the writers ---- */

/* netCDF's limit, with room for an ending. */
typedef struct vf_grid_name {
    char text[256];
} vf_grid_name;

/* A name for each field that both formats can hold, and that neither an earlier field has nor
 * `is_reserved`. A notice gives those that changed. Release with free(); NULL on failure. */
vf_grid_name *vf_grid_names(vf_run *run, const vorofit_grid *grid,
                            bool (*is_reserved)(const char *name));

/* netCDF's usual null in 32 bits. */
#define VF_GRID_NULL (-2147483647)

/* Whether the field is of whole numbers that 32 bits hold, beside VF_GRID_NULL. */
bool vf_field_is_small(const vorofit_field *field, size_t count);
bool vf_field_has_null(const vorofit_field *field, size_t count);

static inline int32_t vf_grid_sides(const vorofit_grid *grid, size_t cell) {
    return grid->offsets[cell + 1] - grid->offsets[cell];
}

int32_t vf_grid_most_sides(const vorofit_grid *grid);

#endif
