/* The job `cells`: from a site layer to the polygons of its cells. */
#include "gdal/jobs/jobs.h"

#include "core/options/terms.h"
#include "core/pipeline/cell_shapes.h"
#include "gdal/crs/crs.h"
#include "gdal/jobs/cells/cell_crs.h"
#include "gdal/jobs/cells/cell_groups.h"
#include "gdal/jobs/outputs/outputs.h"

#define USUAL_BEND 1 /* metres: the most that a fit's reprojected edges stray by default */

typedef struct job {
    vf_run *run;
    const vorofit_options *options;
    vf_site_layer sites;
    int64_t *groups; /* NULL unless cells are merged */
    vf_region region;
    vf_outputs outputs;
    vf_output *output;
    vf_settings settings;
    vorofit_cells *cells;
    vf_cell_crs crs;
    const vorofit_shapes *shapes; /* those of the last step so far */
    size_t written;
} job;

static bool prepare(job *j, const char *destination) {
    const vf_points *points = &j->sites.points;
    const char *field = vf_option_text(j->options, "dissolve-by");
    if (!field && vf_option_switch(j->options, "dissolve"))
        field = "src_fid";
    if (field && !(j->groups = vf_cell_groups_by(j->run, field, &j->sites)))
        return false;
    if (!vf_cell_crs_choose(j->run, j->options, points, &j->crs) ||
        !vf_cell_crs_read_region(j->run, &j->crs, j->options, points, &j->region))
        return false;
    vf_write_request request = vf_options_write_request(j->options, destination, "cells");
    return vf_outputs_spare(&j->outputs, &points->origin) &&
           vf_outputs_spare(&j->outputs, &j->region.origin) &&
           (j->output = vf_outputs_add_dataset(&j->outputs, request)) != NULL &&
           vf_outputs_check(&j->outputs);
}

static size_t parts_of(const vorofit_shapes *shapes, size_t f) {
    return shapes->feature_offsets[f + 1] - shapes->feature_offsets[f];
}

static bool shape_cells(job *j) {
    const vf_points *points = &j->sites.points;
    if (!vf_options_settings_in(j->run, j->sites.options, points->srs, &j->settings))
        return false;
    OGRGeometryH region = j->region.shape;
    size_t size = region ? OGR_G_WkbSizeEx(region) : 0;
    unsigned char *wkb = region ? VF_NEW(j->run, unsigned char, size) : NULL;
    if (wkb && OGR_G_ExportToWkb(region, wkbNDR, wkb) != OGRERR_NONE)
        vf_record_failure(j->run, VOROFIT_ERROR_INTERNAL,
                          "GDAL cannot hand over the -clipdst region");
    /* A local map has no room for the whole sphere, on which kept points are fitted by default. */
    bool stays_near = j->crs.target && !j->groups && vf_terms_get(points->stored, "with_points");
    vf_cell_request request = {points->xy,       points->count,
                               points->fid,      j->groups,
                               {wkb, size},      j->sites.is_fit ? vf_points_labels(points) : NULL,
                               j->sites.options, stays_near};
    j->cells = vf_failed(j->run) ? NULL : vf_cell_shapes_finished(j->run, &request, &j->settings);
    free(wkb);
    return j->cells != NULL;
}

/* Reprojected edges are followed within the caller's tolerance, never the stored one, which may be
 * far too fine for that. */
static bool reproject_cells(job *j) {
    const vf_points *points = &j->sites.points;
    double unit = j->settings.metric == VF_METRIC_SPHERE ? 1 : vf_crs_metres_per_unit(points->srs);
    double metres =
        vf_option_is_set(j->options, "tolerance") ? j->settings.tolerance * unit : USUAL_BEND;
    j->shapes = &j->cells->shapes;
    return vf_cell_crs_apply(j->run, &j->crs, metres, points, &j->shapes);
}

static bool write_cells(job *j) {
    const vorofit_shapes *shapes = j->shapes;
    size_t count = shapes->feature_count;
    if (shapes->feature_offsets[count] == 0)
        vf_notice(j->run, "no cell is left to write");
    vf_layer_spec spec = {.geometry = wkbPolygon,
                          .srs = j->crs.target ? j->crs.target : j->sites.points.srs,
                          .fields = j->sites.ids,
                          .field_count = j->sites.id_count,
                          .tables = {&j->sites.points.table}};
    for (size_t f = 0; f < count; f++)
        if (parts_of(shapes, f) > 1)
            spec.geometry = wkbMultiPolygon;
    vf_begin_stage(j->run, "write");
    if (!vf_output_begin_layer(j->output, &spec))
        return false;
    for (size_t f = 0; f < count; f++) {
        if (parts_of(shapes, f) == 0)
            continue;
        vf_site_layer_put(&j->sites, (int64_t)f, j->output, 0);
        if (!vf_output_add_shape(j->output, shapes, f) ||
            (j->written++ % 1024 == 0 && !vf_progress(j->run, (double)f / (double)count)))
            return false;
    }
    return vf_outputs_commit(&j->outputs, NULL);
}

void vf_job_cells(vf_run *run, const char *destination, const char *sites,
                  const vorofit_options *options, size_t *written) {
    job j = {.run = run, .options = options, .outputs = {run, options, .job = VOROFIT_FOR_CELLS}};
    bool done = ((destination && sites) ||
                 vf_fail(j.run, VOROFIT_ERROR_ARGUMENT,
                         "vorofit_cells_layer needs a destination and the sites")) &&
                vf_site_layer_read(j.run, VOROFIT_FOR_CELLS, sites, options, true, &j.sites) &&
                prepare(&j, destination) && shape_cells(&j) && reproject_cells(&j) &&
                write_cells(&j);
    if (written)
        *written = done ? j.written : 0;
    vf_outputs_close(&j.outputs);
    vf_cell_crs_free(&j.crs);
    vf_cell_shapes_destroy(j.cells);
    free(j.groups);
    vf_region_free(&j.region);
    vf_site_layer_free(&j.sites);
}
