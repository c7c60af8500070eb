#include "gdal/jobs/cells/cell_crs.h"

#include <cpl_port.h>

#include "core/graph/repair/source.h"
#include "gdal/common/wkt.h"
#include "gdal/crs/shape_transform.h"

#define REGION_TOLERANCE 1e-5 /* of the size of the sites' extent */

bool vf_cell_crs_choose(vf_run *run, const vorofit_options *options, const vf_points *sites,
                        vf_cell_crs *crs) {
    const char *name = vf_option_text(options, "t_srs");
    if (!name || (EQUAL(name, "auto") && sites->srs && OSRIsProjected(sites->srs)))
        return true;
    if (!sites->srs)
        return vf_fail(run, VOROFIT_ERROR_INPUT,
                       "'%s' has no CRS, so -t_srs cannot reproject its cells; name it with -s_srs",
                       vf_show(sites->origin.path).text);
    crs->target = vf_crs_target(run, name, sites->srs, sites->xy, sites->count);
    if (crs->target && vf_crs_same(crs->target, sites->srs))
        vf_cell_crs_free(crs);
    return !vf_failed(run);
}

static bool add_polygons(vf_run *run, OGRGeometryH geometry, vf_rings *rings) {
    bool is_polygon = wkbFlatten(OGR_G_GetGeometryType(geometry)) == wkbPolygon, ok = true, kept;
    for (int i = 0; ok && i < OGR_G_GetGeometryCount(geometry); i++) {
        OGRGeometryH member = OGR_G_GetGeometryRef(geometry, i);
        for (int k = 0; ok && is_polygon && k < OGR_G_GetPointCount(member); k++)
            ok = vf_rings_add(run, rings, (vf_vec2){OGR_G_GetX(member, k), OGR_G_GetY(member, k)});
        ok = ok && (is_polygon ? vf_rings_end_ring(run, rings, true, &kept)
                               : add_polygons(run, member, rings));
    }
    return ok && vf_rings_end_part(run, rings);
}

/* Reprojection can make a thin polygon cross itself, which the making of a source repairs. */
static bool move_and_repair(vf_run *run, const vf_shape_transform *how,
                            const vorofit_shapes *shapes, vf_source *result) {
    vf_new_shapes moved = {0};
    double bend;
    vf_followed followed;
    vf_settings settings = vf_settings_default();
    vf_repairs repairs = {0};
    vf_run quiet; /* a cell that has no part is no news here */
    vf_run_init(&quiet, NULL, 1);
    settings.max_edges = INT32_MAX;
    if (vf_transform_shapes(run, how, shapes, &moved, &bend, &followed) &&
        !vf_source_build(&quiet, &moved.shapes, &settings, result, &repairs))
        vf_record_failure(run, quiet.status, "%s", quiet.error.message);
    free(repairs.places.at);
    vf_new_shapes_free(&moved);
    return !vf_failed(run);
}

bool vf_cell_crs_read_region(vf_run *run, const vf_cell_crs *crs, const vorofit_options *options,
                             const vf_points *sites, vf_region *region) {
    const char *clipdst = vf_option_text(options, "clipdst");
    vf_edge_rules edges = vf_edge_rules_of(options, false);
    edges.tolerance = (vf_quantity){0}; /* the option is about the cells */
    if (!vf_region_read(run, options, VF_CELL_CLIP, clipdst, edges, sites->srs, region))
        return false;
    if (!crs->target || !clipdst || vf_region_is_layer(clipdst))
        return true;
    vf_box extent = vf_box_of(sites->xy, sites->count);
    vf_shape_transform back = {.from = crs->target,
                               .to = sites->srs,
                               .tolerance =
                                   REGION_TOLERANCE *
                                   vf_max(vf_box_size(extent), 1e-3 * vf_box_magnitude(extent)),
                               .name = "-clipdst",
                               .remedy = "give a smaller region, in the coordinates of -t_srs"};
    const size_t none[] = {0, 0};
    vf_new_shapes drawn = {0};
    vf_source moved = {0};
    bool ok = vf_new_shapes_begin(run, &(vorofit_shapes){.feature_count = 1, .part_offsets = none},
                                  &drawn) &&
              add_polygons(run, region->shape, &drawn.rings) &&
              vf_new_shapes_end_feature(run, &drawn) &&
              move_and_repair(run, &back, &drawn.shapes, &moved);
    if (ok) {
        vf_region_free(region);
        region->shape = vf_shape_geometry(&moved.shapes, 0);
    }
    vf_new_shapes_free(&drawn);
    vf_source_free(&moved);
    return ok;
}

bool vf_cell_crs_apply(vf_run *run, vf_cell_crs *crs, double metres, const vf_points *sites,
                       const vorofit_shapes **cells) {
    if (!crs->target || vf_point_count(*cells) == 0)
        return true;
    vf_shown name = vf_show(sites->origin.path);
    vf_shape_transform how = {.from = sites->srs,
                              .to = crs->target,
                              .tolerance = metres / vf_crs_metres_per_unit(crs->target),
                              .name = name.text,
                              .remedy = "clip the cells with -clipdst, or give another -t_srs"};
    vorofit_shapes named = **cells;
    named.ids = sites->fid;
    *cells = &crs->moved.shapes;
    return move_and_repair(run, &how, &named, &crs->moved);
}

void vf_cell_crs_free(vf_cell_crs *crs) {
    if (crs->target)
        OSRRelease(crs->target);
    vf_source_free(&crs->moved);
    *crs = (vf_cell_crs){0};
}
