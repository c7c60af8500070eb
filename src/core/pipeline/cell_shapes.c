#include "core/pipeline/cell_shapes.h"

#include <string.h>

#include "core/base/memory.h"
#include "core/options/ground.h"

/* In sizes of the sites' extent: a cell that reaches so far is taken to have no end. */
#define ENDLESS 1e6

/* On the sphere it may lie across 180 degrees, if the sites huddle there. */
static vf_box roomy_extent(const vf_vec2 *xy, size_t count, vf_metric metric) {
    vf_box bounds = vf_box_of(xy, count), across = vf_box_empty();
    for (size_t i = 0; metric == VF_METRIC_SPHERE && i < count; i++) {
        vf_vec2 turned = {vf_longitude_near(xy[i].x, 180), xy[i].y};
        across = vf_box_union(across, (vf_box){turned, turned});
    }
    if (metric == VF_METRIC_SPHERE &&
        across.high.x - across.low.x < (bounds.high.x - bounds.low.x) / 2)
        bounds = across;
    double size = vf_box_size(bounds);
    return vf_box_grown(bounds, size > 0 ? size / 10 : vf_max(1, 1e-6 * vf_box_magnitude(bounds)));
}

vorofit_cells *vf_cell_shapes_create(vf_run *run, const vf_vec2 *xy, size_t count,
                                     const vf_box *extent, const vf_settings *settings) {
    vorofit_cells *made = VF_NEW(run, vorofit_cells, 1);
    double bow = settings->tolerance > 0 ? settings->tolerance : 1;
    vf_begin_stage(run, "cells");
    if (made && vf_cells_build(run, settings->metric, xy, count,
                               extent ? *extent : roomy_extent(xy, count, VF_METRIC_PLANE), bow,
                               &made->cells))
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

static bool read_region(vf_geos *geos, vf_wkb region, vf_rings *rings) {
    GEOSGeometry *shape = GEOSGeomFromWKB_buf_r(geos->handle, region.bytes, region.size);
    bool is_valid = shape && GEOSisValid_r(geos->handle, shape) == 1;
    if (!is_valid || (vf_geos_read(geos, shape, rings) && rings->xy.count == 0))
        vf_record_failure(geos->run, VOROFIT_ERROR_ARGUMENT,
                          "the region to clip to must be a valid polygon or multipolygon");
    vf_geos_destroy(geos, shape);
    return !vf_failed(geos->run);
}

static bool add_box(vf_run *run, vf_box box, vf_rings *rings) {
    bool kept;
    return vf_rings_add(run, rings, box.low) &&
           vf_rings_add(run, rings, (vf_vec2){box.high.x, box.low.y}) &&
           vf_rings_add(run, rings, box.high) &&
           vf_rings_add(run, rings, (vf_vec2){box.low.x, box.high.y}) &&
           vf_rings_end_ring(run, rings, true, &kept) && vf_rings_end_part(run, rings);
}

/* What the cells are built in, and what they are then clipped to, if anything. */
typedef struct clipping {
    vf_box extent;
    vf_wkb region;
    vf_geos geos;
    unsigned char *folded; /* the region's bytes, if they are GEOS's */
} clipping;

/* Cells on the sphere lie on the map, so a region that passes 180 degrees is folded onto it. */
static bool fold_region(clipping *clip, vf_rings *rings) {
    if (vf_max(-clip->extent.low.x, clip->extent.high.x) > VF_FARTHEST_LONGITUDE)
        return vf_fail(clip->geos.run, VOROFIT_ERROR_ARGUMENT,
                       "-clipdst is not in degrees of longitude and latitude, as the sites are");
    if (!vf_fold_last_parts(&clip->geos, rings, 0))
        return false;
    GEOSGeometry *shape = vf_geos_write(&clip->geos, rings, 0);
    clip->folded = shape ? GEOSGeomToWKB_buf_r(clip->geos.handle, shape, &clip->region.size) : NULL;
    clip->region.bytes = clip->folded;
    vf_geos_destroy(&clip->geos, shape);
    return clip->folded || vf_geos_fail(&clip->geos);
}

/* On the plane a box is the extent itself, and needs no overlay. */
static bool plan_clipping(vf_run *run, const vf_cell_request *request, vf_metric metric,
                          clipping *clip) {
    clip->region = request->region;
    clip->extent = roomy_extent(request->xy, request->count, metric);
    bool stays_near = request->stays_near || vf_option_switch(request->options, "plain-points");
    if (!clip->region.bytes && !(metric == VF_METRIC_SPHERE && stays_near))
        return true;
    vf_rings rings = {0};
    if (vf_geos_open(run, &clip->geos) && vf_rings_init(run, &rings) &&
        (clip->region.bytes ? read_region(&clip->geos, clip->region, &rings)
                            : add_box(run, clip->extent, &rings))) {
        clip->extent = vf_box_of(rings.xy.at, rings.xy.count);
        if (metric == VF_METRIC_SPHERE)
            (void)fold_region(clip, &rings);
        else if (is_box(&rings, clip->extent))
            clip->region = (vf_wkb){0};
        else
            clip->extent = vf_box_grown(clip->extent, vf_box_size(clip->extent) / 10);
    }
    vf_rings_free(&rings);
    return !vf_failed(run);
}

static bool polygons_are_on_globe(const vf_cell_request *request, const vf_cells *cells,
                                  double tolerance) {
    for (size_t s = 0; s < request->count; s++) {
        size_t first = cells->ring_offsets.at[cells->site_offsets[s]],
               end = cells->ring_offsets.at[cells->site_offsets[s + 1]];
        if (request->src_fid[s] != VF_NULL_ID && end > first &&
            !vf_box_is_on_globe(
                vf_box_grown(vf_box_of(cells->points.at + first, end - first), -tolerance)))
            return false;
    }
    return true;
}

/* Cells in plain degrees end at the poles, unless the layer only claims to be in degrees. A fit's
 * outside sites may lie beyond a pole, so there the cells of its polygons must tell. */
static vorofit_cells *build(vf_run *run, const vf_cell_request *request,
                            const vf_settings *settings, vf_box *extent) {
    vf_box within = {{extent->low.x, vf_max(extent->low.y, -90)},
                     {extent->high.x, vf_min(extent->high.y, 90)}};
    bool may_end = settings->metric == VF_METRIC_PLANE &&
                   strcmp(vf_options_unit(request->options).name, "degree") == 0 &&
                   within.low.y < within.high.y && (extent->low.y < -90 || extent->high.y > 90);
    if (!may_end || !vf_box_is_on_globe(vf_box_of(request->xy, request->count))) {
        vorofit_cells *made =
            vf_cell_shapes_create(run, request->xy, request->count, extent, settings);
        if (!made || !may_end || !request->src_fid || request->groups ||
            !polygons_are_on_globe(request, &made->cells, settings->tolerance))
            return made;
        vf_cell_shapes_destroy(made);
    }
    *extent = within;
    return vf_cell_shapes_create(run, request->xy, request->count, extent, settings);
}

/* Of the cells of a fit's polygons, or of those that are merged; empty if no site is outside. */
static vf_box box_of_polygons(const vf_cell_request *request, const vf_cells *cells) {
    vf_box box = vf_box_empty();
    bool has_outside = false;
    for (size_t s = 0; s < request->count && (request->src_fid || request->groups); s++) {
        size_t first = cells->ring_offsets.at[cells->site_offsets[s]],
               end = cells->ring_offsets.at[cells->site_offsets[s + 1]];
        if (request->src_fid ? request->src_fid[s] == VF_NULL_ID : request->groups[s] < 0)
            has_outside = true;
        else if (end > first)
            box = vf_box_union(box, vf_box_of(cells->points.at + first, end - first));
    }
    return has_outside ? box : vf_box_empty();
}

static bool reaches(vf_box box, vf_box frame) {
    return box.low.x <= frame.low.x || box.low.y <= frame.low.y || box.high.x >= frame.high.x ||
           box.high.y >= frame.high.y;
}

/* A sharp corner may lie far beyond all the sites, and the default extent must not cut it off. */
static vorofit_cells *build_whole(vf_run *run, const vf_cell_request *request,
                                  const vf_settings *settings, vf_box *extent) {
    vf_box near = *extent, far = vf_box_grown(near, ENDLESS * vf_box_size(near));
    vorofit_cells *made = build(run, request, settings, extent);
    if (!made || request->region.bytes || settings->metric == VF_METRIC_SPHERE ||
        !reaches(box_of_polygons(request, &made->cells), near))
        return made;
    vf_cell_shapes_destroy(made);
    if (!(made = vf_cell_shapes_create(run, request->xy, request->count, &far, settings)))
        return NULL;
    vf_box whole = box_of_polygons(request, &made->cells);
    vf_cell_shapes_destroy(made);
    *extent = reaches(whole, far)
                  ? near
                  : vf_box_union(near, vf_box_grown(whole, vf_box_size(whole) / 10));
    return build(run, request, settings, extent);
}

static void report_missing(vf_run *run, const vf_cell_request *request, vf_box extent,
                           const vorofit_shapes *cells) {
    size_t missing = 0, first = 0;
    for (size_t s = request->count; s-- > 0;) {
        if (cells->feature_offsets[s + 1] == cells->feature_offsets[s] &&
            vf_box_holds(extent, request->xy[s])) {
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
    if (settings->drop_outside && !request->region.bytes) {
        vf_record_failure(
            run, VOROFIT_ERROR_INPUT,
            "the sites were fitted with --outside drop, so their cells run on past the "
            "outer borders; give the source as -clipdst");
        return NULL;
    }
    clipping clip = {0};
    vorofit_cells *made = plan_clipping(run, request, settings->metric, &clip)
                              ? build_whole(run, request, settings, &clip.extent)
                              : NULL;
    if (made)
        report_missing(run, request,
                       settings->metric == VF_METRIC_SPHERE && !request->region.bytes
                           ? vf_box_of(request->xy, request->count)
                           : clip.extent,
                       &made->shapes);
    if (made && (request->groups || clip.region.bytes)) {
        vf_begin_stage(run, "overlay");
        if (vf_overlay_cells(run, &made->shapes, request->groups, clip.region, &made->overlay))
            made->shapes = made->overlay.shapes;
    }
    if (clip.folded)
        GEOSFree_r(clip.geos.handle, clip.folded);
    vf_geos_close(&clip.geos);
    if (!made || vf_failed(run) ||
        !vf_merge_vertices(run, &made->shapes, request->xy, request->count, settings,
                           &made->merged)) {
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
