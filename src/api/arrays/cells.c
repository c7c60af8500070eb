/* The cells of sites on plain arrays. */
#include "vorofit/sites.h"

#include "api/arrays/call.h"
#include "core/pipeline/cell_shapes.h"

#define NEEDS "the sites and a place for its result"

vorofit_status vorofit_cells_create(const double *xy, size_t count, const double *extent,
                                    const vorofit_options *options, vorofit_cells **cells,
                                    vorofit_error *error) {
    vf_run run;
    vf_settings settings;
    vf_box bounds = extent ? (vf_box){{extent[0], extent[1]}, {extent[2], extent[3]}} : (vf_box){0};
    if (cells)
        *cells = NULL;
    if (vf_begin_call(&run, options, "vorofit_cells_create", cells && (xy || !count), NEEDS,
                      &settings) &&
        (!extent || settings.metric == VF_METRIC_PLANE ||
         vf_fail(&run, VOROFIT_ERROR_ARGUMENT,
                 "cells on the sphere cover the whole map: pass NULL as the extent")))
        *cells = vf_cell_shapes_create(&run, (const vf_vec2 *)xy, count, extent ? &bounds : NULL,
                                       &settings);
    return vf_run_finish(&run, error);
}

static vorofit_cells *finished_cells(vf_run *run, vf_cell_request request, const int32_t *groups,
                                     const vf_settings *settings) {
    int64_t *wide = groups ? VF_NEW(run, int64_t, request.count) : NULL;
    for (size_t i = 0; wide && i < request.count; i++)
        wide[i] = groups[i] < 0 ? VF_NULL_ID : groups[i];
    request.groups = wide;
    vorofit_cells *cells = vf_failed(run) ? NULL : vf_cell_shapes_finished(run, &request, settings);
    free(wide);
    return cells;
}

vorofit_status vorofit_cells_create_with(const double *xy, size_t count, const int32_t *groups,
                                         const void *region, size_t region_size,
                                         const vorofit_options *options, vorofit_cells **cells,
                                         vorofit_error *error) {
    vf_run run;
    vf_settings settings;
    vf_cell_request request = {(const vf_vec2 *)xy, count, .region = {region, region_size},
                               .options = options};
    if (cells)
        *cells = NULL;
    if (vf_begin_call(&run, options, "vorofit_cells_create_with", cells && (xy || !count), NEEDS,
                      &settings))
        *cells = finished_cells(&run, request, groups, &settings);
    return vf_run_finish(&run, error);
}

const vorofit_shapes *vorofit_cells_shapes(const vorofit_cells *cells) {
    return &cells->shapes;
}

void vorofit_cells_destroy(vorofit_cells *cells) {
    vf_cell_shapes_destroy(cells);
}
