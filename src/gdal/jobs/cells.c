/* The job `cells`: from a site layer to the polygons of its cells. */
#include "gdal/jobs/jobs.h"

#include "core/diagram/cells/merge_vertices.h"
#include "core/diagram/cells/overlay.h"
#include "core/pipeline/cell_shapes.h"
#include "gdal/crs/crs.h"
#include "gdal/jobs/cell_crs.h"
#include "gdal/jobs/cell_groups.h"

typedef struct job {
    vf_run *run;
    const vorofit_options *options;
    vf_site_layer sites;
    int64_t *groups; /* for --dissolve-by */
    vf_region region;
    vf_output *output;
    vorofit_cells *cells;
    vf_overlay overlay;
    vf_merged merged;
    vf_cell_crs crs;
    const vorofit_shapes *shapes; /* those of the last step so far */
    size_t written;
} job;

static bool prepare(job *j, const char *destination) {
    const vf_points *points = &j->sites.points;
    const char *field = vf_option_text(j->options, "dissolve-by");
    if (field && !(j->groups = vf_cell_groups_by(j->run, field, &j->sites)))
        return false;
    if (!field && vf_option_switch(j->options, "dissolve")) {
        if (!points->src_fid)
            return vf_fail(j->run, VOROFIT_ERROR_INPUT,
                           "'%s' has no field src_fid to merge the cells by; leave out --dissolve",
                           vf_show(points->origin.path).text);
        j->sites.id_count = 1; /* a merged polygon has no one cell_id */
    }
    const char *clipdst = vf_option_text(j->options, "clipdst");
    if (!vf_cell_crs_choose(j->run, j->options, points, &j->crs) ||
        (clipdst && !vf_cell_crs_read_region(j->run, &j->crs, clipdst, points, &j->region)))
        return false;
    vf_write_request request = vf_options_write_request(j->options, destination, "cells");
    request.sources[0] = &points->origin;
    request.sources[1] = j->region.origin.path ? &j->region.origin : NULL;
    j->output = vf_output_open(j->run, &request);
    return j->output != NULL;
}

static bool is_box(OGRGeometryH shape, vf_box bounds) {
    if (wkbFlatten(OGR_G_GetGeometryType(shape)) == wkbMultiPolygon &&
        OGR_G_GetGeometryCount(shape) == 1)
        shape = OGR_G_GetGeometryRef(shape, 0);
    if (wkbFlatten(OGR_G_GetGeometryType(shape)) != wkbPolygon ||
        OGR_G_GetGeometryCount(shape) != 1)
        return false;
    OGRGeometryH ring = OGR_G_GetGeometryRef(shape, 0);
    for (int i = 1; i < OGR_G_GetPointCount(ring); i++) {
        double x = OGR_G_GetX(ring, i), y = OGR_G_GetY(ring, i);
        if (!(x == OGR_G_GetX(ring, i - 1) && (x == bounds.low.x || x == bounds.high.x)) &&
            !(y == OGR_G_GetY(ring, i - 1) && (y == bounds.low.y || y == bounds.high.y)))
            return false;
    }
    return true;
}

static size_t parts_of(const vorofit_shapes *shapes, size_t f) {
    return shapes->feature_offsets[f + 1] - shapes->feature_offsets[f];
}

static void report_missing(const job *j, const vf_box *extent) {
    const vf_points *points = &j->sites.points;
    size_t missing = 0, first = 0;
    for (size_t s = points->count; s-- > 0;) {
        if (parts_of(&j->cells->shapes, s) == 0 &&
            (!j->region.shape || vf_box_holds(*extent, points->xy[s]))) {
            missing++;
            first = s;
        }
    }
    if (missing)
        vf_notice(j->run,
                  "no cell for %zu of %zu sites, which repeat or nearly repeat another; the first "
                  "has FID %lld",
                  missing, points->count, (long long)points->fid[first]);
}

static bool shape_cells(job *j) {
    const vf_points *points = &j->sites.points;
    vf_settings settings;
    if (!vf_options_settings_in(j->run, j->sites.options, points->srs, &settings))
        return false;
    OGRGeometryH region = j->region.shape;
    vf_box extent = {0};
    if (region) {
        OGREnvelope box;
        OGR_G_GetEnvelope(region, &box);
        extent = (vf_box){{box.MinX, box.MinY}, {box.MaxX, box.MaxY}};
        if (settings.metric == VF_METRIC_PLANE && is_box(region, extent))
            region = NULL;
        else
            extent = vf_box_grown(extent, vf_box_size(extent) / 10);
    }
    j->cells = vf_cell_shapes_create(j->run, points->xy, points->count,
                                     j->region.shape ? &extent : NULL, &settings);
    if (!j->cells)
        return false;
    report_missing(j, &extent);
    const int64_t *groups =
        !j->groups && vf_option_switch(j->options, "dissolve") ? points->src_fid : j->groups;
    j->shapes = groups || region ? &j->overlay.shapes : &j->cells->shapes;
    if (!groups && !region)
        return true;
    vf_begin_stage(j->run, "overlay");
    size_t size = region ? OGR_G_WkbSizeEx(region) : 0;
    unsigned char *wkb = region ? VF_NEW(j->run, unsigned char, size) : NULL;
    if (wkb && OGR_G_ExportToWkb(region, wkbNDR, wkb) != OGRERR_NONE)
        vf_record_failure(j->run, VOROFIT_ERROR_INTERNAL,
                          "GDAL cannot hand over the -clipdst region");
    bool done = !vf_failed(j->run) && vf_overlay_cells(j->run, &j->cells->shapes, groups,
                                                       (vf_wkb){wkb, size}, &j->overlay);
    free(wkb);
    return done;
}

/* Reprojected edges are followed within the caller's tolerance, never the stored one, which may be
 * far too fine for that. */
static bool finish_cells(job *j) {
    const vf_points *points = &j->sites.points;
    vf_settings settings;
    if (!vf_options_settings_in(j->run, j->sites.options, points->srs, &settings) ||
        !vf_merge_vertices(j->run, j->shapes, points->xy, points->count, &settings, &j->merged))
        return false;
    j->shapes = &j->merged.shapes;
    double unit = settings.metric == VF_METRIC_SPHERE ? 1 : vf_crs_metres_per_unit(points->srs);
    double metres = vf_option_is_set(j->options, "tolerance") ? settings.tolerance * unit : 0;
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
    return vf_output_commit(j->output);
}

void vf_job_cells(vf_run *run, const char *destination, const char *sites,
                  const vorofit_options *options, size_t *written) {
    job j = {.run = run, .options = options};
    bool done = ((destination && sites) ||
                 vf_fail(j.run, VOROFIT_ERROR_ARGUMENT,
                         "vorofit_cells_layer needs a destination and the sites")) &&
                vf_site_layer_read(j.run, sites, options, true, &j.sites) &&
                vf_site_layer_suits_metric(j.run, &j.sites) && prepare(&j, destination) &&
                shape_cells(&j) && finish_cells(&j) && write_cells(&j);
    if (written)
        *written = done ? j.written : 0;
    vf_output_close(j.output);
    vf_cell_crs_free(&j.crs);
    vf_merged_free(&j.merged);
    vf_overlay_free(&j.overlay);
    vf_cell_shapes_destroy(j.cells);
    free(j.groups);
    vf_region_free(&j.region);
    vf_site_layer_free(&j.sites);
}
