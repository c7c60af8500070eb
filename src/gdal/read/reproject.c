#include "gdal/read/reproject.h"

#include <cpl_error.h>
#include <cpl_port.h>

#include "core/geom/fold.h"
#include "gdal/crs/crs.h"

/* GeoPackage has rows for "no CRS", which GDAL presents as if they were real. */
static bool is_placeholder(OGRSpatialReferenceH srs) {
    const char *name = OSRGetName(srs);
    return name && STARTS_WITH_CI(name, "Undefined ") && strstr(name, "SRS");
}

bool vf_reproject_source_crs(vf_dataset *dataset, OGRSpatialReferenceH *srs) {
    const vf_read_request *request = dataset->request;
    if (dataset->name.srs) {
        *srs = vf_crs_parse(dataset->run, dataset->kind->srs, dataset->name.srs);
        return *srs != NULL;
    }
    OGRSpatialReferenceH own = vf_dataset_crs(dataset);
    *srs = own && !is_placeholder(own) ? OSRClone(own) : NULL;
    if (!own && dataset->has_prj && !dataset->is_query && !request->a_srs)
        vf_notice(dataset->run, "the .prj file of '%s' names no CRS that PROJ knows; %s names one",
                  dataset->shown.text, dataset->kind->layer ? dataset->kind->srs : "-a_srs");
    CPLErrorReset(); /* an empty .prj is no CRS, not an error */
    return true;
}

static void replace(OGRSpatialReferenceH *srs, OGRSpatialReferenceH with) {
    if (*srs)
        OSRRelease(*srs);
    *srs = with;
}

static OGRSpatialReferenceH named_target(vf_dataset *dataset, OGRSpatialReferenceH srs,
                                         const vf_vec2 *xy, size_t count) {
    if (!srs) {
        vf_record_failure(
            dataset->run, VOROFIT_ERROR_INPUT,
            "'%s' has no CRS, so -t_srs cannot reproject it; name its CRS with -s_srs",
            dataset->shown.text);
        return NULL;
    }
    return vf_crs_target(dataset->run, dataset->request->t_srs, srs, xy, count);
}

static bool suits(const vf_read_request *request, OGRSpatialReferenceH srs) {
    return request->need_wgs84 ? vf_crs_is_greenwich_lonlat(srs) : vf_crs_is_lonlat(srs);
}

/* A geocoder's file names no datum, and its clients ask with positions from GPS. */
static bool has_other_datum(vf_run *run, OGRSpatialReferenceH srs) {
    OGRSpatialReferenceH wgs84 = vf_crs_wgs84(run);
    bool differs = wgs84 && !vf_crs_same(srs, wgs84);
    OSRRelease(wgs84);
    return differs;
}

OGRSpatialReferenceH vf_reproject_target(vf_dataset *dataset, OGRSpatialReferenceH srs,
                                         const vf_vec2 *xy, size_t count) {
    const vf_read_request *request = dataset->request;
    if (request->t_srs)
        return named_target(dataset, srs, xy, count);
    if (!srs || request->a_srs)
        return NULL;
    if (request->reproject_to && vf_crs_same(srs, request->reproject_to))
        return NULL;
    if (request->reproject_to) {
        OGRSpatialReferenceH target = OSRClone(request->reproject_to);
        vf_crs_put_x_first(target, NULL, 0);
        return target;
    }
    if (!request->need_lonlat ||
        (request->need_wgs84 ? !has_other_datum(dataset->run, srs) : suits(request, srs)))
        return NULL;
    vf_notice(dataset->run,
              "'%s' is in %s; it is reprojected to longitude and latitude (EPSG:4326), which the "
              "sphere and the geocoder schemas need",
              dataset->shown.text, OSRGetName(srs));
    return vf_crs_wgs84(dataset->run);
}

static bool check_lonlat(vf_dataset *dataset, OGRSpatialReferenceH srs, const vf_vec2 *xy,
                         size_t count) {
    if (srs && !suits(dataset->request, srs))
        return vf_fail(dataset->run, VOROFIT_ERROR_ARGUMENT,
                       "the sphere and the geocoder schemas need longitude and latitude, not %s; "
                       "use -t_srs EPSG:4326",
                       OSRGetName(srs));
    for (size_t i = 0; i < count; i++)
        if (isfinite(xy[i].x + xy[i].y) &&
            (fabs(xy[i].x) > VF_FARTHEST_LONGITUDE || fabs(xy[i].y) > 90 + VF_DEGREES_OF_GRACE))
            return vf_fail(dataset->run, VOROFIT_ERROR_INPUT,
                           "'%s' has the point (%.10g, %.10g), which is no longitude and latitude; "
                           "name its CRS with -s_srs",
                           dataset->shown.text, xy[i].x, xy[i].y);
    return true;
}

bool vf_reproject_finish(vf_dataset *dataset, OGRSpatialReferenceH *srs,
                         OGRSpatialReferenceH target, vf_vec2 *xy, size_t count) {
    const vf_read_request *request = dataset->request;
    if (target)
        replace(srs, target);
    if (request->a_srs) {
        bool none = EQUAL(request->a_srs, "none") || EQUAL(request->a_srs, "null");
        replace(srs, none ? NULL : vf_crs_parse(dataset->run, "-a_srs", request->a_srs));
    }
    /* A region to clip by meets the source before that has its x first. */
    if (*srs && !request->t_srs && vf_crs_has_y_first(request->reproject_to))
        vf_swap_axes(xy, count);
    return !vf_failed(dataset->run) &&
           (!request->need_lonlat || check_lonlat(dataset, *srs, xy, count));
}

bool vf_reproject(vf_dataset *dataset, OGRSpatialReferenceH *srs, vf_vec2 *xy, size_t count) {
    vf_crs_put_x_first(*srs, xy, count);
    OGRSpatialReferenceH target = vf_reproject_target(dataset, *srs, xy, count);
    if (target && !vf_crs_same(*srs, target))
        vf_crs_transform(dataset->run, *srs, target, dataset->kind->srs, xy, count);
    return vf_reproject_finish(dataset, srs, target, xy, count);
}
