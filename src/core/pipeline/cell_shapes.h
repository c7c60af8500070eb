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
    vf_overlay overlay;
    vf_merged merged;
    vorofit_shapes shapes; /* those of the last step that was taken */
};

/* Without an `extent`, that of the sites and a tenth more. NULL on failure. */
vorofit_cells *vf_cell_shapes_create(vf_run *run, const vf_vec2 *xy, size_t count,
                                     const vf_box *extent, const vf_settings *settings);

typedef struct vf_cell_request {
    const vf_vec2 *xy;
    size_t count;
    const int64_t *ids;    /* what a notice calls each site; NULL for its index */
    const int64_t *groups; /* these two are as in vf_overlay_cells */
    vf_wkb region;
    const int64_t *src_fid;         /* of a fit's sites, or NULL */
    const vorofit_options *options; /* for "plain-points", and for whether the unit is the degree */
    bool stays_near; /* on the sphere too, the default region is the sites' extent and a tenth */
} vf_cell_request;

/* The cells as users get them: merged by group, clipped to the region, and without the vertices
 * that the tolerance cannot tell apart. NULL on failure. */
vorofit_cells *vf_cell_shapes_finished(vf_run *run, const vf_cell_request *request,
                                       const vf_settings *settings);

void vf_cell_shapes_destroy(vorofit_cells *cells);

#endif
