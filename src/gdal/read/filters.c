#include "gdal/read/filters.h"

#include <cpl_string.h>
#include <string.h>

#include "gdal/common/wkt.h"
#include "gdal/crs/crs.h"

#define MAX_SQL_FILE (1 << 20)
#define STEPS_ALONG_BOX 256 /* so that its sides bend when they are reprojected */

/* Blanks out SQL's comments, which OGR SQL does not know. */
static void remove_comments(char *sql) {
    char quote = '\0';
    for (char *c = sql; *c; c++) {
        const char *block_end = !quote && STARTS_WITH(c, "/*") ? strstr(c + 2, "*/") : NULL;
        if (block_end)
            memset(c, ' ', (size_t)(block_end + 2 - c));
        else if (!quote && STARTS_WITH(c, "--"))
            memset(c, ' ', strcspn(c, "\r\n"));
        else if (*c == quote)
            quote = '\0';
        else if (!quote && (*c == '\'' || *c == '"'))
            quote = *c;
    }
}

bool vf_filters_load_sql(vf_run *run, const char *flag, char **sql) {
    GByte *bytes = NULL;
    if (**sql != '@')
        return true;
    if (!VSIIngestFile(NULL, *sql + 1, &bytes, NULL, MAX_SQL_FILE))
        return vf_fail(run, VOROFIT_ERROR_INPUT, "%s: cannot read '%s'", flag, *sql + 1);
    char *text = (char *)bytes;
    text += STARTS_WITH(text, "\xEF\xBB\xBF") ? 3 : 0;
    remove_comments(text);
    CPLFree(*sql);
    *sql = CPLStrdup(text + strspn(text, " \t\r\n"));
    CPLFree(bytes);
    return true;
}

bool vf_filters_run_query(vf_dataset *dataset, const char *query) {
    if (dataset->name.layer)
        vf_notice(dataset->run, "the layer name '%s' is ignored, since -sql is given",
                  dataset->name.layer);
    CPLErrorReset();
    dataset->layer = GDALDatasetExecuteSQL(dataset->handle, query, NULL, dataset->request->dialect);
    dataset->is_query = dataset->layer != NULL;
    return dataset->is_query ||
           vf_fail(dataset->run, VOROFIT_ERROR_INPUT, "-sql failed on '%s': %s",
                   dataset->shown.text, vf_gdal_reason("it gives no rows; use a SELECT"));
}

static bool apply_where(vf_dataset *dataset) {
    CPLErrorReset();
    return (OGR_L_SetAttributeFilter(dataset->layer, dataset->name.where) == OGRERR_NONE &&
            CPLGetLastErrorType() < CE_Failure) ||
           vf_fail(dataset->run, VOROFIT_ERROR_INPUT, "%s failed on '%s': %s", dataset->kind->where,
                   dataset->shown.text, vf_gdal_reason("it is not a condition"));
}

/* Takes the shape. GDAL's transformer cuts it at 180 degrees and closes it round a pole. */
static OGRGeometryH reprojected(OGRGeometryH shape, OGRSpatialReferenceH from,
                                OGRSpatialReferenceH to) {
    OGRCoordinateTransformationH step = OCTNewCoordinateTransformation(from, to);
    OGRGeomTransformerH transformer = step ? OGR_GeomTransformer_Create(step, NULL) : NULL;
    OGRGeometryH moved = transformer ? OGR_GeomTransformer_Transform(transformer, shape) : NULL;
    OGR_GeomTransformer_Destroy(transformer);
    OCTDestroyCoordinateTransformation(step);
    OGR_G_DestroyGeometry(shape);
    return moved;
}

static bool reproject_spat(vf_dataset *dataset, const double box[4]) {
    const vf_read_request *request = dataset->request;
    vf_run *run = dataset->run;
    dataset->spat_srs = vf_crs_parse(run, "-spat_srs", request->spat_srs);
    OGRSpatialReferenceH given =
        dataset->name.srs ? vf_crs_parse(run, "-s_srs", dataset->name.srs) : NULL;
    OGRSpatialReferenceH own = given ? given : vf_dataset_crs(dataset);
    if (!own) {
        vf_record_failure(run, VOROFIT_ERROR_INPUT,
                          "-spat_srs: '%s' has no CRS; name it with -s_srs", dataset->shown.text);
    } else if (!vf_failed(run)) {
        OGR_G_Segmentize(dataset->spat, vf_max(box[2] - box[0], box[3] - box[1]) / STEPS_ALONG_BOX);
        CPLErrorReset();
        dataset->spat = reprojected(dataset->spat, dataset->spat_srs, own);
        if (!dataset->spat)
            vf_record_failure(run, VOROFIT_ERROR_INPUT,
                              "-spat cannot be reprojected to the CRS of '%s': %s",
                              dataset->shown.text, vf_gdal_reason("it lies outside that CRS"));
    }
    if (given)
        OSRRelease(given);
    return !vf_failed(run);
}

static bool apply_spat(vf_dataset *dataset, const double box[4]) {
    dataset->spat = OGR_G_ForceToPolygon(vf_box_geometry(box));
    if (dataset->request->spat_srs && !reproject_spat(dataset, box))
        return false;
    if (dataset->places.pairs) /* GDAL does not know the places, so the reader tests them */
        return true;
    if (dataset->geometry_field == 0) /* which a layer without geometry accepts too */
        OGR_L_SetSpatialFilter(dataset->layer, dataset->spat);
    else
        OGR_L_SetSpatialFilterEx(dataset->layer, dataset->geometry_field, dataset->spat);
    return true;
}

bool vf_filters_apply(vf_dataset *dataset) {
    const vf_read_request *request = dataset->request;
    double box[4];
    if (request->spat_srs && !request->spat)
        return vf_fail(dataset->run, VOROFIT_ERROR_ARGUMENT, "-spat_srs needs -spat");
    if ((dataset->name.where && !apply_where(dataset)) ||
        (request->spat && vf_text_box(request->spat, box) && !apply_spat(dataset, box)))
        return false;
    if (OGR_L_TestCapability(dataset->layer, OLCFastFeatureCount))
        dataset->expected = OGR_L_GetFeatureCount(dataset->layer, FALSE);
    if (request->limit > 0 && dataset->expected > request->limit)
        dataset->expected = request->limit;
    OGR_L_ResetReading(dataset->layer);
    return true;
}

static OGRFeatureH feature_with_fid(vf_dataset *dataset, int64_t fid) {
    OGRFeatureH feature = NULL;
    if (!dataset->name.where && !dataset->spat &&
        OGR_L_TestCapability(dataset->layer, OLCRandomRead))
        feature = OGR_L_GetFeature(dataset->layer, fid);
    if (feature)
        return feature;
    CPLErrorReset(); /* only a search tells a feature that is missing from one that is damaged */
    OGR_L_ResetReading(dataset->layer);
    while (vf_poll(dataset->run) && (feature = OGR_L_GetNextFeature(dataset->layer))) {
        if (OGR_F_GetFID(feature) == fid)
            return feature;
        OGR_F_Destroy(feature);
    }
    return NULL;
}

OGRFeatureH vf_filters_next(vf_dataset *dataset) {
    const vf_read_request *request = dataset->request;
    if (request->has_fid)
        return dataset->read == 0 ? feature_with_fid(dataset, request->fid) : NULL;
    bool has_enough = request->limit > 0 && dataset->read >= request->limit;
    return has_enough ? NULL : OGR_L_GetNextFeature(dataset->layer);
}

void vf_filters_end(vf_dataset *dataset) {
    if (dataset->layer && !dataset->handle) {
        if (dataset->name.where)
            OGR_L_SetAttributeFilter(dataset->layer, NULL);
        if (dataset->spat)
            OGR_L_SetSpatialFilter(dataset->layer, NULL);
        OGR_L_ResetReading(dataset->layer);
    }
    OGR_G_DestroyGeometry(dataset->spat);
    if (dataset->spat_srs)
        OSRRelease(dataset->spat_srs);
}
