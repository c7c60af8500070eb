#include "core/pipeline/cell_shapes.h"

#include "core/base/memory.h"
#include "core/geom/geos.h"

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

static bool is_box(const vf_rings *rings, vf_box bounds) {
    if (rings->ring_offsets.count != 2)
        return false;
    for (size_t i = 1; i < rings->xy.count; i++) {
        vf_vec2 p = rings->xy.at[i], before = rings->xy.at[i - 1];
        if (!(p.x == before.x && (p.x == bounds.low.x || p.x == bounds.high.x)) &&
            !(p.y == before.y && (p.y == bounds.low.y || p.y == bounds.high.y)))
            return false;
    }
    return true;
}

static bool read_region(vf_run *run, vf_wkb region, vf_rings *rings) {
    vf_geos geos = {0};
    if (vf_geos_open(run, &geos)) {
        GEOSGeometry *shape = GEOSGeomFromWKB_buf_r(geos.handle, region.bytes, region.size);
        bool is_valid = shape && GEOSisValid_r(geos.handle, shape) == 1;
        if (!is_valid || (vf_geos_read(&geos, shape, rings) && rings->xy.count == 0))
            vf_record_failure(run, VOROFIT_ERROR_ARGUMENT,
                              "the region to clip to must be a valid polygon or multipolygon");
        vf_geos_destroy(&geos, shape);
    }
    vf_geos_close(&geos);
    return !vf_failed(run);
}

/* The extent to build the cells in. A region that is a box on the plane is that extent itself, and
 * is cleared, since it needs no overlay. */
static bool plan_clipping(vf_run *run, vf_metric metric, vf_wkb *region, vf_box *extent) {
    vf_rings rings = {0};
    if (vf_rings_init(run, &rings) && read_region(run, *region, &rings)) {
        *extent = vf_box_of(rings.xy.at, rings.xy.count);
        if (metric == VF_METRIC_PLANE && is_box(&rings, *extent))
            *region = (vf_wkb){0};
        else
            *extent = vf_box_grown(*extent, vf_box_size(*extent) / 10);
    }
    vf_rings_free(&rings);
    return !vf_failed(run);
}

static void report_missing(vf_run *run, const vf_cell_request *request, const vf_box *extent,
                           const vorofit_shapes *cells) {
    size_t missing = 0, first = 0;
    for (size_t s = request->count; s-- > 0;) {
        if (cells->feature_offsets[s + 1] == cells->feature_offsets[s] &&
            (!extent || vf_box_holds(*extent, request->xy[s]))) {
            missing++;
            first = s;
        }
    }
    if (missing)
        vf_notice(run,
                  "no cell for %zu of %zu sites, which repeat or nearly repeat another; the first "
                  "has FID %lld",
                  missing, request->count,
                  request->ids ? (long long)request->ids[first] : (long long)first);
}

vorofit_cells *vf_cell_shapes_finished(vf_run *run, const vf_cell_request *request,
                                       const vf_settings *settings) {
    vf_wkb region = request->region;
    vf_box bounds = {0}, *extent = region.bytes ? &bounds : NULL;
    if (extent && !plan_clipping(run, settings->metric, &region, extent))
        return NULL;
    vorofit_cells *made = vf_cell_shapes_create(run, request->xy, request->count, extent, settings);
    if (!made)
        return NULL;
    report_missing(run, request, extent, &made->shapes);
    if (request->groups || region.bytes) {
        vf_begin_stage(run, "overlay");
        if (vf_overlay_cells(run, &made->shapes, request->groups, region, &made->overlay))
            made->shapes = made->overlay.shapes;
    }
    if (vf_failed(run) || !vf_merge_vertices(run, &made->shapes, request->xy, request->count,
                                             settings, &made->merged)) {
        vf_cell_shapes_destroy(made);
        return NULL;
    }
    made->shapes = made->merged.shapes;
    return made;
}

void vf_cell_shapes_destroy(vorofit_cells *cells) {
    if (!cells)
        return;
    vf_cells_free(&cells->cells);
    free(cells->part_offsets);
    vf_overlay_free(&cells->overlay);
    vf_merged_free(&cells->merged);
    free(cells);
}
