/* The cells of some sites as shapes, one feature each: what a vorofit_cells is. The call on arrays
 * and the job on layers both make them here. */
#ifndef VF_PIPELINE_CELL_SHAPES_H
#define VF_PIPELINE_CELL_SHAPES_H

#include "core/diagram/cells/cells.h"
#include "core/model/settings.h"
#include "vorofit/sites.h"

struct vorofit_cells {
    vf_cells cells;
    size_t *part_offsets; /* every part is one ring */
    vorofit_shapes shapes;
};

/* Without an `extent`, that of the sites and a tenth more. NULL on failure. */
vorofit_cells *vf_cell_shapes_create(vf_run *run, const vf_vec2 *xy, size_t count,
                                     const vf_box *extent, const vf_settings *settings);
void vf_cell_shapes_destroy(vorofit_cells *cells);

#endif
