#include "gdal/read/region.h"

#include <cpl_string.h>

#include "gdal/common/gdal_scope.h"
#include "gdal/common/wkt.h"
#include "gdal/crs/crs.h"
#include "gdal/read/origin.h"
#include "gdal/read/reproject.h"
#include "gdal/read/side_layer.h"

/* Takes the geometry. GEOS overlays only valid ones. */
static OGRGeometryH made_valid(OGRGeometryH geometry) {
    const char *const options[] = {"METHOD=STRUCTURE", NULL};
    OGR_G_CloseRings(geometry);
    CPLPushErrorHandler(CPLQuietErrorHandler);
    OGRGeometryH valid =
        OGR_G_IsValid(geometry) ? geometry : OGR_G_MakeValidEx(geometry, (CSLConstList)options);
    CPLPopErrorHandler();
    if (valid != geometry)
        OGR_G_DestroyGeometry(geometry);
    return valid;
}

static OGRGeometryH merged(const vorofit_shapes *shapes) {
    OGRGeometryH all = OGR_G_CreateGeometry(wkbMultiPolygon);
    for (size_t f = 0; f < shapes->feature_count; f++) {
        OGRGeometryH shape = made_valid(vf_shape_geometry(shapes, f));
        shape = shape ? OGR_G_ForceToMultiPolygon(shape) : NULL;
        for (int i = 0; shape && i < OGR_G_GetGeometryCount(shape); i++)
            OGR_G_AddGeometry(all, OGR_G_GetGeometryRef(shape, i));
        OGR_G_DestroyGeometry(shape);
    }
    OGRGeometryH whole = OGR_G_UnionCascaded(all);
    OGR_G_DestroyGeometry(all);
    return whole;
}

static OGRGeometryH layer_shape(vf_run *run, const vf_read_request *request, vf_region *region) {
    vf_input input = {0};
    OGRGeometryH shape = vf_input_read(run, request, &input) ? merged(&input.shapes) : NULL;
    region->origin = input.origin;
    region->followed = (vf_followed){vf_max(input.followed.tolerance, input.curves.tolerance),
                                     input.followed.bend + input.curves.bend, 0};
    input.origin = (vf_origin){0};
    vf_input_free(&input);
    return shape;
}

static OGRGeometryH wkt_shape(const char *text) {
    OGRGeometryH shape = NULL;
    char *rest = (char *)text;
    return OGR_G_CreateFromWkt(&rest, NULL, &shape) == OGRERR_NONE ? made_valid(shape) : NULL;
}

bool vf_region_is_layer(const char *text) {
    double box[4];
    return text && !vf_text_box(text, box) && !vf_wkt_is_polygon(text);
}

OGRSpatialReferenceH vf_region_crs(vf_run *run, const vorofit_options *options, vf_layer_id id,
                                   const char *text) {
    vf_read_request request = {vf_layer_kind_of(id), options, .path = text};
    vf_dataset dataset = {0};
    vf_origin origin = {0};
    OGRSpatialReferenceH srs = NULL;
    if (vf_region_is_layer(text) &&
        vf_dataset_open(run, &request, VF_WANT_POLYGONS, &dataset, &origin) &&
        vf_reproject_source_crs(&dataset, &srs))
        vf_crs_put_x_first(srs, NULL, 0);
    vf_dataset_close(&dataset);
    vf_origin_free(&origin);
    return srs;
}

bool vf_region_read(vf_run *run, const vorofit_options *options, vf_layer_id id, const char *text,
                    vf_edge_rules edges, OGRSpatialReferenceH srs, vf_region *region) {
    const vf_layer_kind *kind = vf_layer_kind_of(id);
    vf_read_request request = {
        kind, options, text, .reproject_to = srs, .edges = edges, .skip_attributes = true};
    double box[4];
    if (!vf_check_naming(run, options, kind, vf_region_is_layer(text)) || !text)
        return !vf_failed(run);
    if (vf_region_is_layer(text))
        region->shape = layer_shape(run, &request, region);
    else
        region->shape = vf_text_box(text, box) ? vf_box_geometry(box) : wkt_shape(text);
    if (!region->shape || OGR_G_IsEmpty(region->shape))
        return vf_fail(run, VOROFIT_ERROR_ARGUMENT,
                       "%s: '%.100s' gives no polygon; use XMIN YMIN XMAX YMAX, WKT or a "
                       "polygon layer",
                       kind->dataset, text);
    region->prepared = OGRCreatePreparedGeometry(region->shape);
    return true;
}

OGRGeometryH vf_region_clip(const vf_region *region, OGRGeometryH geometry) {
    OGR_G_CloseRings(geometry);
    CPLPushErrorHandler(CPLQuietErrorHandler);
    bool inside = region->prepared && OGRPreparedGeometryContains(region->prepared, geometry);
    CPLPopErrorHandler();
    if (inside)
        return geometry;
    OGRGeometryH valid = made_valid(geometry);
    OGRGeometryH clipped = valid ? OGR_G_Intersection(valid, region->shape) : NULL;
    OGR_G_DestroyGeometry(valid);
    return clipped;
}

void vf_region_free(vf_region *region) {
    OGRDestroyPreparedGeometry(region->prepared);
    OGR_G_DestroyGeometry(region->shape);
    vf_origin_free(&region->origin);
    *region = (vf_region){0};
}
