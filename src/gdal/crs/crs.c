#include "gdal/crs/crs.h"

#include <cpl_conv.h>
#include <cpl_string.h>

#include "core/geom/box.h"
#include "core/model/auto_crs.h"
#include "gdal/common/gdal_scope.h"
#include "gdal/common/links.h"

#define CHUNK 1024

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

/* For one that has no code. */
static OGRSpatialReferenceH named_by_centre(OGRSpatialReferenceH srs) {
    if (srs && !OSRGetAuthorityCode(srs, NULL))
        OSRSetProjCS(srs, CPLSPrintf("%s at %.1f, %.1f", OSRGetName(srs),
                                     OSRGetProjParm(srs, "latitude_of_center", 0, NULL),
                                     OSRGetProjParm(srs, "longitude_of_center", 0, NULL)));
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
    char definition[VOROFIT_AUTO_CRS_SIZE];
    if (vf_auto_crs(sample, sampled, definition))
        return named_by_centre(vf_crs_parse(run, "-t_srs auto", definition));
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
