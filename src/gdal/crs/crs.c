#include "gdal/crs/crs.h"

#include <cpl_conv.h>
#include <cpl_string.h>

#include "core/geom/box.h"
#include "gdal/common/gdal_scope.h"
#include "gdal/common/links.h"

#define CHUNK 1024
#define UTM_REACH 4.5 /* degrees from the central meridian: a zone and a half */

static OGRSpatialReferenceH new_crs(void) {
    OGRSpatialReferenceH srs = OSRNewSpatialReference(NULL);
    OSRSetAxisMappingStrategy(srs, OAMS_TRADITIONAL_GIS_ORDER);
    return srs;
}

OGRSpatialReferenceH vf_crs_parse(vf_run *run, const char *flag, const char *definition) {
    OGRSpatialReferenceH srs = new_crs();
    CPLErrorReset();
    vf_fence fence = vf_fence_begin(definition);
    bool is_crs = *definition && OSRSetFromUserInput(srs, definition) == OGRERR_NONE;
    vf_fence_end(fence);
    if (is_crs)
        return srs;
    vf_record_failure(run, VOROFIT_ERROR_ARGUMENT,
                      "%s: '%.200s' is not a CRS (%s); give a code such as EPSG:32617, WKT or a "
                      ".prj file",
                      flag, definition, vf_gdal_reason("unknown form"));
    OSRRelease(srs);
    return NULL;
}

OGRSpatialReferenceH vf_crs_wgs84(vf_run *run) {
    return vf_crs_parse(run, "PROJ", "EPSG:4326");
}

bool vf_crs_is_lonlat(OGRSpatialReferenceH srs) {
    return srs && OSRIsGeographic(srs) && fabs(OSRGetAngularUnits(srs, NULL) - VF_PI / 180) < 1e-9;
}

bool vf_crs_same(OGRSpatialReferenceH a, OGRSpatialReferenceH b) {
    const char *const options[] = {"IGNORE_DATA_AXIS_TO_SRS_AXIS_MAPPING=YES",
                                   "CRITERION=EQUIVALENT_EXCEPT_AXIS_ORDER_GEOGCRS", NULL};
    return a && b ? OSRIsSameEx(a, b, options) : a == b;
}

double vf_crs_metres_per_unit(OGRSpatialReferenceH srs) {
    if (!srs)
        return 0;
    if (!OSRIsGeographic(srs))
        return OSRGetLinearUnits(srs, NULL);
    /* A degree is longest at the poles, where the radius of curvature is a * a / b. */
    double a = OSRGetSemiMajor(srs, NULL), b = OSRGetSemiMinor(srs, NULL);
    return a * a / b * OSRGetAngularUnits(srs, NULL);
}

char *vf_crs_wkt(OGRSpatialReferenceH srs) {
    const char *const options[] = {"FORMAT=WKT2_2018", "MULTILINE=NO", NULL};
    char *wkt = NULL;
    if (srs && OSRExportToWktEx(srs, &wkt, options) == OGRERR_NONE)
        return wkt;
    CPLFree(wkt);
    return NULL;
}

bool vf_crs_is_greenwich_lonlat(OGRSpatialReferenceH srs) {
    return vf_crs_is_lonlat(srs) && OSRGetPrimeMeridian(srs, NULL) == 0 &&
           !OSRIsDerivedGeographic(srs);
}

double vf_crs_degrees_per_unit(OGRSpatialReferenceH srs) {
    if (vf_crs_is_lonlat(srs))
        return 1;
    return srs && OSRIsGeographic(srs) ? OSRGetAngularUnits(srs, NULL) * (180 / VF_PI) : 0;
}

static int first_axis(OGRSpatialReferenceH srs) {
    int count = 0;
    const int *axes = OSRGetDataAxisToSRSAxisMapping(srs, &count);
    return count >= 2 ? abs(axes[0]) : 0;
}

bool vf_crs_has_y_first(OGRSpatialReferenceH srs) {
    OGRSpatialReferenceH usual = srs ? OSRClone(srs) : NULL;
    if (!usual)
        return false;
    OSRSetAxisMappingStrategy(usual, OAMS_TRADITIONAL_GIS_ORDER);
    bool differs = first_axis(usual) != first_axis(srs);
    OSRRelease(usual);
    return differs;
}

void vf_swap_axes(vf_vec2 *xy, size_t count) {
    for (size_t i = 0; i < count; i++)
        xy[i] = (vf_vec2){xy[i].y, xy[i].x};
}

void vf_crs_put_x_first(OGRSpatialReferenceH srs, vf_vec2 *xy, size_t count) {
    if (!vf_crs_has_y_first(srs))
        return;
    vf_swap_axes(xy, count);
    OSRSetAxisMappingStrategy(srs, OAMS_TRADITIONAL_GIS_ORDER);
}

OGRCoordinateTransformationH vf_crs_transformation(vf_run *run, OGRSpatialReferenceH from,
                                                   OGRSpatialReferenceH to, const char *flag) {
    CPLErrorReset();
    OGRCoordinateTransformationH transformation = OCTNewCoordinateTransformation(from, to);
    if (transformation)
        return transformation;
    char reason[240];
    (void)snprintf(reason, sizeof reason, "%s", vf_gdal_reason("it gives no reason"));
    vf_record_failure(run, VOROFIT_ERROR_INPUT, "PROJ knows no way from %s to %s (%s)%s%s",
                      OSRGetName(from), OSRGetName(to), reason,
                      flag ? "; name the layer's CRS with " : "", flag ? flag : "");
    return NULL;
}

static void transform_chunk(OGRCoordinateTransformationH transform, vf_vec2 *xy, int count) {
    double x[CHUNK], y[CHUNK];
    int done[CHUNK];
    for (int i = 0; i < count; i++) {
        x[i] = xy[i].x;
        y[i] = xy[i].y;
        done[i] = false;
    }
    OCTTransformEx(transform, count, x, y, NULL, done);
    for (int i = 0; i < count; i++)
        xy[i] = done[i] && isfinite(x[i] + y[i]) ? (vf_vec2){x[i], y[i]} : (vf_vec2){NAN, NAN};
}

void vf_crs_apply(OGRCoordinateTransformationH transformation, vf_vec2 *xy, size_t count) {
    for (size_t i = 0; i < count; i += CHUNK)
        transform_chunk(transformation, xy + i, count - i < CHUNK ? (int)(count - i) : CHUNK);
}

bool vf_crs_transform(vf_run *run, OGRSpatialReferenceH from, OGRSpatialReferenceH to,
                      const char *flag, vf_vec2 *xy, size_t count) {
    OGRCoordinateTransformationH transformation = vf_crs_transformation(run, from, to, flag);
    for (size_t i = 0; transformation && i < count && vf_poll(run); i += CHUNK)
        vf_crs_apply(transformation, xy + i, count - i < CHUNK ? count - i : CHUNK);
    OCTDestroyCoordinateTransformation(transformation);
    return !vf_failed(run);
}

/* The box of longitude and latitude that starts at `west`, so its longitudes may run past 180. */
static vf_box span_of(const vf_vec2 *lonlat, size_t count, double west) {
    vf_box box = vf_box_empty();
    for (size_t i = 0; i < count; i++) {
        if (isnan(lonlat[i].x))
            continue;
        double lon = lonlat[i].x - 360 * floor((lonlat[i].x - west) / 360), lat = lonlat[i].y;
        box = vf_box_with(box, (vf_vec2){lon, lat});
    }
    return box;
}

/* The narrower of the boxes that cut the globe at the antimeridian and at Greenwich. */
static vf_box narrowest_span(const vf_vec2 *lonlat, size_t count) {
    vf_box usual = span_of(lonlat, count, -180), pacific = span_of(lonlat, count, 0);
    return pacific.high.x - pacific.low.x < usual.high.x - usual.low.x - 90 ? pacific : usual;
}

static OGRSpatialReferenceH crs_for_span(vf_run *run, vf_box box) {
    vf_vec2 centre = vf_box_centre(box);
    double half_width = (box.high.x - box.low.x) / 2, lon = remainder(centre.x, 360);
    int zone = (int)vf_clamp(floor((lon + 180) / 6) + 1, 1, 60);
    if (fabs(lon - (zone * 6 - 183)) + half_width <= UTM_REACH && box.low.y >= -80 &&
        box.high.y <= 84)
        return vf_crs_parse(run, "-t_srs auto",
                            CPLSPrintf("EPSG:%d", (centre.y < 0 ? 32700 : 32600) + zone));
    if (half_width > 90 && (box.low.y > 0 || box.high.y < 0)) /* around a pole */
        return vf_crs_parse(run, "-t_srs auto", centre.y < 0 ? "EPSG:6932" : "EPSG:6931");
    if (half_width > 90) /* the world: Equal Earth */
        return vf_crs_parse(run, "-t_srs auto", "EPSG:8857");
    double lat0 = round(centre.y * 10) / 10, lon0 = round(lon * 10) / 10;
    OGRSpatialReferenceH srs = vf_crs_parse(
        run, "-t_srs auto",
        CPLSPrintf("+proj=laea +lat_0=%.1f +lon_0=%.1f +datum=WGS84 +units=m", lat0, lon0));
    if (srs)
        OSRSetProjCS(srs, CPLSPrintf("WGS 84 / Lambert equal area at %.1f, %.1f", lat0, lon0));
    return srs;
}

static OGRSpatialReferenceH local_crs(vf_run *run, OGRSpatialReferenceH srs, const vf_vec2 *xy,
                                      size_t count) {
    vf_vec2 sample[2 * CHUNK];
    size_t stride = count / (sizeof sample / sizeof *sample) + 1, sampled = 0;
    for (size_t i = 0; i < count; i += stride)
        sample[sampled++] = xy[i];
    OGRSpatialReferenceH wgs84 = vf_crs_wgs84(run);
    if (!wgs84)
        return NULL;
    bool located = vf_crs_transform(run, srs, wgs84, "-s_srs", sample, sampled);
    char reason[240];
    (void)snprintf(reason, sizeof reason, "%s", vf_gdal_reason("they are off the globe"));
    OSRRelease(wgs84);
    if (!located)
        return NULL;
    vf_box box = narrowest_span(sample, sampled);
    if (box.low.x <= box.high.x && box.low.y >= -90.001 && box.high.y <= 90.001)
        return crs_for_span(run, box);
    vf_record_failure(run, VOROFIT_ERROR_INPUT,
                      "-t_srs auto: the coordinates do not fit the source's CRS, %s (%s); name "
                      "the right one with -s_srs",
                      OSRGetName(srs), reason);
    return NULL;
}

OGRSpatialReferenceH vf_crs_target(vf_run *run, const char *name, OGRSpatialReferenceH srs,
                                   const vf_vec2 *xy, size_t count) {
    if (!EQUAL(name, "auto"))
        return vf_crs_parse(run, "-t_srs", name);
    OGRSpatialReferenceH target = local_crs(run, srs, xy, count);
    const char *code = target ? OSRGetAuthorityCode(target, NULL) : NULL;
    if (target)
        vf_notice(run, "-t_srs auto chose %s%s%s", OSRGetName(target), code ? ", EPSG:" : "",
                  code ? code : "");
    return target;
}
