#include "core/pipeline/cell_shapes.h"

#include "core/base/memory.h"

static vf_box roomy_extent(const vf_vec2 *xy, size_t count) {
    vf_box bounds = vf_box_of(xy, count);
    double size = vf_box_size(bounds);
    return vf_box_grown(bounds, size > 0 ? size / 10 : vf_max(1, 1e-6 * vf_box_magnitude(bounds)));
}

vorofit_cells *vf_cell_shapes_create(vf_run *run, const vf_vec2 *xy, size_t count,
                                     const vf_box *extent, const vf_settings *settings) {
    vorofit_cells *made = VF_NEW(run, vorofit_cells, 1);
    double bow = settings->tolerance > 0 ? settings->tolerance : 1;
    vf_begin_stage(run, "cells");
    if (made && vf_cells_build(run, settings->metric, xy, count,
                               extent ? *extent : roomy_extent(xy, count), bow, &made->cells))
        made->part_offsets = VF_NEW(run, size_t, made->cells.ring_offsets.count);
    if (!made || !made->part_offsets) {
        vf_cell_shapes_destroy(made);
        return NULL;
    }
    for (size_t part = 0; part < made->cells.ring_offsets.count; part++)
        made->part_offsets[part] = part;
    made->shapes = (vorofit_shapes){.feature_count = count,
                                    .feature_offsets = made->cells.site_offsets,
                                    .part_offsets = made->part_offsets,
                                    .ring_offsets = made->cells.ring_offsets.at,
                                    .xy = (const double *)made->cells.points.at};
    return made;
}

void vf_cell_shapes_destroy(vorofit_cells *cells) {
    if (!cells)
        return;
    vf_cells_free(&cells->cells);
    free(cells->part_offsets);
    free(cells);
}
