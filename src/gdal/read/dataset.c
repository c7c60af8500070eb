#include "gdal/read/dataset.h"

#include <cpl_string.h>
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "core/base/text.h"
#include "gdal/common/path.h"
#include "gdal/read/layer_choice.h"
#include "gdal/read/origin.h"

#define MAX_QUERY_FILE (1 << 20)

bool vf_dataset_refuse(vf_dataset *dataset, const char *reason) {
    return vf_fail(dataset->run, VOROFIT_ERROR_INPUT, "cannot read '%s': %s", dataset->shown.text,
                   reason);
}

char *vf_dataset_scratch_path(vf_dataset *dataset, const char *stem_from, const char *extension) {
    if (!*dataset->scratch)
        (void)snprintf(dataset->scratch, sizeof dataset->scratch, "/vsimem/vorofit-%p",
                       (void *)dataset);
    const char *name = vf_path_name(stem_from);
    return vf_text_format(dataset->run, "%s/%.*s.%s", dataset->scratch, vf_path_stem_length(name),
                          name, extension);
}

bool vf_dataset_copy_sibling(vf_dataset *dataset, const char *extension) {
    char *from = vf_path_sibling(dataset->run, dataset->path, extension);
    char *to = from ? vf_dataset_scratch_path(dataset, from, extension) : NULL;
    if (to && CPLCopyFile(to, from) != 0)
        vf_dataset_refuse(dataset, vf_gdal_reason("it could not be copied to memory"));
    free(from);
    free(to);
    return !vf_failed(dataset->run);
}

/* ---- Opening ---- */

static const char *why_unreadable(const char *path) {
    VSIStatBufL status;
    if (STARTS_WITH(path, "/vsi") || strchr(path, ':'))
        return vf_gdal_reason("it does not exist, or GDAL knows no vector format for it");
    if (access(path, R_OK) != 0)
        return errno == ENOENT ? "no such file" : strerror(errno);
    if (VSIStatL(path, &status) == 0 && status.st_size == 0)
        return VSI_ISREG(status.st_mode) ? "the file is empty"
                                         : "it is no file; to read from a pipe, name /vsistdin/";
    if (CPLGetLastErrorNo() != CPLE_OpenFailed || !strstr(CPLGetLastErrorMsg(), "not recognized"))
        return vf_gdal_reason("GDAL knows no vector format for it");
    return strcasestr(vf_path_extension(path), "json")
               ? "it is not GeoJSON, which starts with { and has no comments"
               : "GDAL knows no vector format for it";
}

static bool prepare(vf_dataset *dataset) {
    static const char *const delimited[] = {"csv", "tsv", "psv", "txt", NULL};
    const char *extension = vf_path_extension(dataset->path);
    if (!vf_path_exists(dataset->path) || vf_path_is_folder(dataset->path))
        return true;
    if (EQUAL(extension, "shp"))
        return vf_shapefile_prepare(dataset);
    if (CSLFindString((CSLConstList)delimited, extension) >= 0)
        return vf_delimited_prepare(dataset);
    if (EQUAL(extension, "geojson") || EQUAL(extension, "json"))
        return vf_json_prepare(dataset);
    return true;
}

/* The files that make up the source, as they are before any mending. */
static void note_files(vf_dataset *dataset, vf_origin *origin) {
    static const char *const companions[] = {"shx", "dbf", "cpg", "prj", "csvt"};
    vf_origin_add_file(origin, dataset->request->path);
    vf_origin_add_file(origin, dataset->path);
    const char *own = vf_path_extension(dataset->path);
    size_t first = EQUAL(own, "shp") ? 0 : 3, end = EQUAL(own, "shp") ? 4 : 5;
    for (size_t i = first; i < end && (first == 0 || EQUAL(own, "csv")); i++) {
        char *file = vf_path_sibling(dataset->run, dataset->path, companions[i]);
        if (file)
            vf_origin_add_file(origin, file);
        free(file);
    }
}

static bool open_handle(vf_dataset *dataset, vf_origin *origin) {
    const vf_read_request *request = dataset->request;
    dataset->open_options = CSLDuplicate(request->open_options);
    vf_gdal_default("OGR_GEOMETRY_ACCEPT_UNCLOSED_RING", "YES");
    vf_gdal_default("OGR_GEOJSON_MAX_OBJ_SIZE", "0");
    vf_gdal_default("OGR_CSV_MAX_LINE_SIZE", "-1");
    vf_gdal_default("CPL_VSIL_GZIP_WRITE_PROPERTIES", "NO"); /* nothing beside the source */
    if (!vf_archive_resolve(dataset))
        return false;
    note_files(dataset, origin);
    if (!prepare(dataset))
        return false;
    if (EQUAL(vf_path_extension(dataset->path), "gml") &&
        !CSLFetchNameValue(dataset->open_options, "WRITE_GFS"))
        dataset->open_options = CSLSetNameValue(dataset->open_options, "WRITE_GFS", "NO");
    CPLErrorReset();
    dataset->handle = GDALOpenEx(dataset->path, GDAL_OF_VECTOR | GDAL_OF_VERBOSE_ERROR, NULL,
                                 (const char *const *)dataset->open_options, NULL);
    if (!dataset->handle)
        return vf_dataset_refuse(dataset, why_unreadable(request->path));
    dataset->is_shapefile = vf_driver_is(dataset->handle, "ESRI Shapefile");
    if (vf_driver_is(dataset->handle, "CSV") && !dataset->is_text) { /* as in /vsigzip/x.csv.gz */
        dataset->is_text = true;
        dataset->geometry_column = CPLStrdup("WKT");
    }
    char **files = GDALGetFileList(dataset->handle);
    for (char **file = files; file && *file; file++)
        vf_origin_add_file(origin, *file);
    CSLDestroy(files);
    origin->path = CPLStrdup(request->path);
    origin->database = vf_database_identity(dataset->handle);
    if (origin->database) /* opening read-only does not stop a query from writing */
        GDALDatasetExecuteSQL(dataset->handle, "SET default_transaction_read_only = on", NULL,
                              NULL);
    return !vf_failed(dataset->run);
}

static bool run_query(vf_dataset *dataset, vf_origin *origin) {
    const vf_read_request *request = dataset->request;
    GByte *text = NULL;
    if (*request->sql == '@' && !VSIIngestFile(NULL, request->sql + 1, &text, NULL, MAX_QUERY_FILE))
        return vf_fail(dataset->run, VOROFIT_ERROR_INPUT, "-sql: cannot read '%s'",
                       request->sql + 1);
    const char *query = text ? (const char *)text : request->sql;
    origin->query = CPLStrdup(STARTS_WITH(query, "\xEF\xBB\xBF") ? query + 3 : query);
    CPLFree(text);
    if (request->layer)
        vf_notice(dataset->run, "the layer name '%s' is ignored, since -sql is given",
                  request->layer);
    CPLErrorReset();
    dataset->layer = GDALDatasetExecuteSQL(dataset->handle, origin->query, NULL, request->dialect);
    dataset->is_query = dataset->layer != NULL;
    return dataset->is_query ||
           vf_fail(dataset->run, VOROFIT_ERROR_INPUT, "-sql failed on '%s': %s",
                   dataset->shown.text, vf_gdal_reason("it gives no rows; use a SELECT"));
}

static bool apply_filters(vf_dataset *dataset) {
    const vf_read_request *request = dataset->request;
    double box[4];
    CPLErrorReset();
    if (request->where &&
        (OGR_L_SetAttributeFilter(dataset->layer, request->where) != OGRERR_NONE ||
         CPLGetLastErrorType() >= CE_Failure))
        return vf_fail(dataset->run, VOROFIT_ERROR_INPUT, "-where failed on '%s': %s",
                       dataset->shown.text, vf_gdal_reason("it is not a condition"));
    if (request->spat && vf_text_box(request->spat, box))
        OGR_L_SetSpatialFilterRect(dataset->layer, box[0], box[1], box[2], box[3]);
    if (OGR_L_TestCapability(dataset->layer, OLCFastFeatureCount))
        dataset->expected = OGR_L_GetFeatureCount(dataset->layer, FALSE);
    OGR_L_ResetReading(dataset->layer);
    return true;
}

bool vf_dataset_open(vf_run *run, const vf_read_request *request, vf_wanted wanted,
                     vf_dataset *dataset, vf_origin *origin) {
    *dataset = (vf_dataset){.run = run, .request = request, .wanted = wanted};
    dataset->shown = vf_show(request->handle ? OGR_L_GetName(request->handle) : request->path);
    if (request->handle && request->sql)
        return vf_fail(run, VOROFIT_ERROR_ARGUMENT,
                       "the option sql needs a dataset; pass the query's layer instead");
    if (!request->handle && !request->path)
        return vf_fail(run, VOROFIT_ERROR_ARGUMENT, "no source was given");
    dataset->layer = request->handle;
    if (!request->handle &&
        !(open_handle(dataset, origin) &&
          (request->sql ? run_query(dataset, origin) : vf_layer_choose(dataset))))
        return false;
    origin->name = CPLStrdup(OGR_L_GetName(dataset->layer));
    if (!dataset->is_query)
        origin->table = vf_database_table(dataset->handle, dataset->layer);
    return apply_filters(dataset);
}

/* ---- Reading ---- */

/* GDAL takes text that it cannot parse for a missing geometry. */
static bool has_broken_wkt(const vf_dataset *dataset, OGRFeatureH feature) {
    if (!dataset->geometry_column || OGR_F_GetGeometryRef(feature))
        return false;
    int column = OGR_F_GetFieldIndex(feature, dataset->geometry_column);
    const char *text = column >= 0 ? OGR_F_GetFieldAsString(feature, column) : "";
    bool is_hex = STARTS_WITH(text, "010") && strspn(text, "0123456789ABCDEFabcdef") > 18;
    return is_hex || strchr(text, '(');
}

OGRFeatureH vf_dataset_next(vf_dataset *dataset) {
    double done = dataset->expected > 0 ? (double)dataset->read / (double)dataset->expected : 0;
    if (!vf_progress(dataset->run, done))
        return NULL;
    CPLErrorReset();
    OGRFeatureH feature = OGR_L_GetNextFeature(dataset->layer);
    if (feature && has_broken_wkt(dataset, feature))
        vf_record_failure(
            dataset->run, VOROFIT_ERROR_INPUT,
            "'%s': feature %lld has broken WKT or WKB in the column %s; mend or remove that "
            "row (spreadsheets cut a cell at 32,767 characters)",
            dataset->shown.text, (long long)OGR_F_GetFID(feature), dataset->geometry_column);
    else if (CPLGetLastErrorType() >= CE_Failure)
        vf_record_failure(dataset->run, VOROFIT_ERROR_INPUT,
                          "reading '%s' failed after %lld features: %s", dataset->shown.text,
                          (long long)dataset->read, vf_gdal_reason("it is damaged"));
    if (vf_failed(dataset->run)) {
        OGR_F_Destroy(feature);
        return NULL;
    }
    dataset->read += feature != NULL;
    return feature;
}

void vf_dataset_close(vf_dataset *dataset) {
    if (dataset->is_query)
        GDALDatasetReleaseResultSet(dataset->handle, dataset->layer);
    if (dataset->handle) {
        GDALClose(dataset->handle);
    } else if (dataset->layer) {
        if (dataset->request->where)
            OGR_L_SetAttributeFilter(dataset->layer, NULL);
        if (dataset->request->spat)
            OGR_L_SetSpatialFilter(dataset->layer, NULL);
        OGR_L_ResetReading(dataset->layer);
    }
    if (*dataset->scratch)
        VSIRmdirRecursive(dataset->scratch);
    free(dataset->path);
    CSLDestroy(dataset->open_options);
    CPLFree(dataset->geometry_column);
    CPLFree(dataset->x_column);
    CPLFree(dataset->y_column);
    *dataset = (vf_dataset){0};
}
