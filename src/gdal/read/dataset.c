#include "gdal/read/dataset.h"

#include <cpl_string.h>
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "core/options/options.h"
#include "gdal/common/missing_driver.h"
#include "gdal/common/path.h"
#include "gdal/crs/crs.h"
#include "gdal/read/filters.h"
#include "gdal/read/layer_choice.h"
#include "gdal/read/origin.h"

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

bool vf_dataset_set_path(vf_dataset *dataset, char *path) {
    free(dataset->path);
    dataset->path = path;
    return path != NULL;
}

bool vf_dataset_copy_sibling(vf_dataset *dataset, const char *extension) {
    char *from = vf_path_sibling(dataset->run, dataset->path, extension);
    char *to = from ? vf_dataset_scratch_path(dataset, from, extension) : NULL;
    if (to && strcmp(to, from) != 0 && CPLCopyFile(to, from) != 0)
        vf_dataset_refuse(dataset, vf_gdal_reason("it could not be copied to memory"));
    free(from);
    free(to);
    return !vf_failed(dataset->run);
}

/* ---- Naming ---- */

static void set_part(char **part, const char *text) {
    if (!text)
        return;
    char *copy = CPLStrdup(text);
    CPLFree(*part);
    *part = copy;
}

/* Takes the parts off the end of the path. A condition comes last, and may hold any character. */
static void split_path(vf_layer_name *name) {
    char *part = strstr(name->path, "|subset=");
    if (part) {
        set_part(&name->where, strchr(part, '=') + 1);
        *part = '\0';
    }
    for (part = name->path + strlen(name->path); part > name->path; part--) {
        if (STARTS_WITH(part, "|layername="))
            set_part(&name->layer, strchr(part, '=') + 1);
        else if (STARTS_WITH(part, "|crs="))
            set_part(&name->srs, strchr(part, '=') + 1);
        else if (STARTS_WITH(part, "|option:"))
            name->open_options = CSLAddString(name->open_options, strchr(part, ':') + 1);
        else
            continue;
        *part = '\0';
    }
}

/* A flag outranks the same part of the path. */
static bool resolve_name(vf_dataset *dataset) {
    const vf_layer_kind *kind = dataset->kind;
    const vorofit_options *options = dataset->request->options;
    vf_layer_name *name = &dataset->name;
    set_part(&name->path, dataset->request->path);
    if (name->path)
        split_path(name);
    set_part(&name->layer, kind->layer ? vf_option_text(options, vf_flag_name(kind->layer)) : NULL);
    set_part(&name->layer, dataset->request->layer);
    set_part(&name->srs, vf_option_text(options, vf_flag_name(kind->srs)));
    set_part(&name->where, vf_option_text(options, vf_flag_name(kind->where)));
    name->open_options =
        CSLInsertStrings(name->open_options, 0, vf_option_values(options, vf_flag_name(kind->oo)));
    return !name->where || vf_filters_load_sql(dataset->run, kind->where, &name->where);
}

/* ---- Opening ---- */

static const char *why_not_recognised(const char *path) {
    if (CPLGetLastErrorNo() != CPLE_OpenFailed || !strstr(CPLGetLastErrorMsg(), "not recognized"))
        return vf_gdal_reason("GDAL knows no vector format for it");
    return strcasestr(vf_path_extension(path), "json")
               ? "it is not GeoJSON, which starts with { and has no comments"
               : "GDAL knows no vector format for it";
}

static const char *why_unreadable(const vf_dataset *dataset) {
    const char *path = dataset->name.path, *formats = dataset->request->formats;
    const char *missing = vf_missing_driver(NULL, dataset->path);
    VSIStatBufL status;
    if (missing && (vf_path_exists(dataset->path) || strchr(path, ':')))
        return missing;
    if (formats && vf_path_exists(dataset->path))
        return CPLSPrintf("it does not open as %.100s, which -if names", formats);
    if (*dataset->scratch && STARTS_WITH(dataset->path, dataset->scratch))
        return why_not_recognised(dataset->path);
    if (STARTS_WITH(path, "/vsi") || strchr(path, ':'))
        return vf_gdal_reason("it does not exist, or GDAL knows no vector format for it");
    if (access(path, R_OK) != 0)
        return errno == ENOENT ? "no such file" : strerror(errno);
    if (VSIStatL(path, &status) == 0 && status.st_size == 0)
        return VSI_ISREG(status.st_mode) ? "the file is empty" : "it is no file";
    return why_not_recognised(path);
}

static bool prepare(vf_dataset *dataset) {
    static const char *const delimited[] = {"csv", "tsv", "psv", "txt", NULL};
    const char *extension = vf_path_extension(dataset->path);
    const char *formats = dataset->request->formats;
    if (formats && EQUAL(formats, "CSV"))
        extension = formats;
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
    vf_origin_add_file(origin, dataset->name.path);
    vf_origin_add_file(origin, dataset->path);
    const char *own = vf_path_extension(dataset->path), *given = dataset->name.path;
    char *unpacked = NULL; /* the companions of x.csv.gz are those of x.csv */
    given += STARTS_WITH(given, "/vsigzip/") ? strlen("/vsigzip/") : 0;
    if (EQUAL(vf_path_extension(given), "gz"))
        unpacked = vf_text_format(dataset->run, "%.*s", vf_path_stem_length(given), given);
    size_t first = EQUAL(own, "shp") ? 0 : 3, end = EQUAL(own, "shp") ? 4 : 5;
    for (size_t i = first; i < end && (first == 0 || EQUAL(own, "csv")); i++) {
        char *file =
            vf_path_sibling(dataset->run, unpacked ? unpacked : dataset->path, companions[i]);
        if (file)
            vf_origin_add_file(origin, file);
        free(file);
    }
    free(unpacked);
}

/* Opens the path with one of these drivers, or with any. */
static bool open_path(vf_dataset *dataset, const char *names) {
    char **formats = names ? CSLTokenizeString2(names, ",", CSLT_STRIPLEADSPACES) : NULL;
    for (char **format = formats; format && *format; format++)
        if (!GDALGetDriverByName(*format))
            vf_record_failure(dataset->run, VOROFIT_ERROR_ARGUMENT, "-if: %s",
                              vf_missing_driver(*format, NULL));
    CPLErrorReset();
    if (!vf_failed(dataset->run))
        dataset->handle = GDALOpenEx(dataset->path, GDAL_OF_VECTOR | GDAL_OF_VERBOSE_ERROR,
                                     (const char *const *)formats,
                                     (const char *const *)dataset->open_options, NULL);
    CSLDestroy(formats);
    return dataset->handle || vf_dataset_refuse(dataset, why_unreadable(dataset));
}

static bool open_handle(vf_dataset *dataset, vf_origin *origin) {
    dataset->open_options = CSLDuplicate(dataset->name.open_options);
    if (vf_place_finder_for(dataset).names[0]) { /* they are ours to heed, in every format */
        dataset->open_options = CSLSetNameValue(dataset->open_options, "X_POSSIBLE_NAMES", NULL);
        dataset->open_options = CSLSetNameValue(dataset->open_options, "Y_POSSIBLE_NAMES", NULL);
    }
    vf_gdal_default("OGR_GEOMETRY_ACCEPT_UNCLOSED_RING", "YES");
    vf_gdal_default("OGR_GEOJSON_MAX_OBJ_SIZE", "0");
    vf_gdal_default("OGR_CSV_MAX_LINE_SIZE", "-1");
    vf_gdal_default("CPL_VSIL_GZIP_WRITE_PROPERTIES", "NO"); /* nothing beside the source */
    CPLClearRecodeWarningFlags(); /* or GDAL warns of lost characters once in a process */
    dataset->fence = vf_fence_begin(dataset->name.path);
    if (!vf_stream_resolve(dataset) || !vf_archive_resolve(dataset) ||
        !vf_links_check(dataset->run, dataset->shown.text, dataset->path))
        return false;
    note_files(dataset, origin);
    if (!prepare(dataset))
        return false;
    if (EQUAL(vf_path_extension(dataset->path), "gml") &&
        !CSLFetchNameValue(dataset->open_options, "WRITE_GFS"))
        dataset->open_options = CSLSetNameValue(dataset->open_options, "WRITE_GFS", "NO");
    if (!open_path(dataset, dataset->request->formats))
        return false;
    dataset->is_shapefile = vf_driver_is(dataset->handle, "ESRI Shapefile");
    if (vf_driver_is(dataset->handle, "CSV") && !dataset->is_text) { /* as in CSV:x.dat */
        dataset->is_text = true;
        dataset->geometry_column = CPLStrdup("WKT");
    }
    char **files = GDALGetFileList(dataset->handle);
    for (char **file = files; file && *file; file++)
        vf_origin_add_file(origin, *file);
    CSLDestroy(files);
    origin->path = CPLStrdup(dataset->name.path);
    origin->database = vf_database_identity(dataset->handle);
    if (!vf_database_begin_reading(dataset->handle))
        return vf_dataset_refuse(dataset, vf_gdal_reason("it gives no read-only transaction"));
    return !vf_failed(dataset->run);
}

/* GDAL names a sheet's columns Field1 and so on if its first row is a title, or all is text. */
static bool is_headless_sheet(const vf_dataset *dataset) {
    OGRFeatureDefnH fields = OGR_L_GetLayerDefn(dataset->layer);
    const char *last = CPLSPrintf("Field%d", OGR_FD_GetFieldCount(fields));
    return dataset->handle && !dataset->is_query && !dataset->is_text &&
           OGR_FD_GetGeomFieldCount(fields) == 0 && OGR_FD_GetFieldIndex(fields, last) >= 0 &&
           vf_place_table_columns(dataset, dataset->layer).pairs == 0;
}

/* As delimited text, its header is found wherever it is. */
static bool reopen_as_text(vf_dataset *dataset) {
    if (!vf_dataset_set_path(dataset, vf_dataset_scratch_path(dataset, "sheet", "csv")))
        return false;
    (void)VSIMkdir(dataset->scratch, 0700);
    GDALDriverH driver = GDALGetDriverByName("CSV");
    GDALDatasetH text =
        driver ? GDALCreate(driver, dataset->path, 0, 0, 0, GDT_Unknown, NULL) : NULL;
    bool copied = text && GDALDatasetCopyLayer(text, dataset->layer, "sheet", NULL);
    if (text)
        GDALClose(text);
    GDALClose(dataset->handle);
    dataset->handle = dataset->layer = NULL;
    if (!copied)
        return vf_dataset_refuse(dataset, vf_gdal_reason("its sheet cannot be copied"));
    return vf_delimited_prepare(dataset) && open_path(dataset, "CSV") &&
           (dataset->layer = GDALDatasetGetLayer(dataset->handle, 0)) != NULL;
}

bool vf_dataset_open(vf_run *run, const vf_read_request *request, vf_wanted wanted,
                     vf_dataset *dataset, vf_origin *origin) {
    *dataset = (vf_dataset){.run = run, .request = request};
    dataset->kind = request->kind ? request->kind : vf_layer_kind_of(VF_SOURCE);
    dataset->wanted = vf_dataset_is_mixed(dataset) ? VF_WANT_ANY : wanted;
    if (!resolve_name(dataset))
        return false;
    dataset->shown = vf_show(request->handle ? OGR_L_GetName(request->handle) : dataset->name.path);
    if (request->handle && request->sql)
        return vf_fail(run, VOROFIT_ERROR_ARGUMENT,
                       "the option sql needs a dataset; pass the query's layer instead");
    if (!request->handle && !request->path)
        return vf_fail(run, VOROFIT_ERROR_ARGUMENT, "no source was given");
    set_part(&origin->query, request->sql);
    if (request->sql && !vf_filters_load_sql(run, "-sql", &origin->query))
        return false;
    dataset->layer = request->handle;
    if (!request->handle &&
        !(open_handle(dataset, origin) &&
          (request->sql ? vf_filters_run_query(dataset, origin->query) : vf_layer_choose(dataset))))
        return false;
    origin->name = CPLStrdup(OGR_L_GetName(dataset->layer));
    if (vf_takes_points(wanted) && is_headless_sheet(dataset) && !reopen_as_text(dataset))
        return false;
    if (!dataset->is_query)
        origin->table = vf_database_table(dataset->handle, dataset->layer);
    if (!vf_layer_choose_geometry(dataset) ||
        (vf_takes_points(wanted) && !vf_place_table_open(dataset)))
        return false;
    dataset->lacks_crs = dataset->fence.outer && vf_crs_is_lonlat(vf_dataset_crs(dataset)) &&
                         vf_fence_was_met() && !vf_driver_is(dataset->handle, "GML");
    return vf_filters_apply(dataset);
}

OGRSpatialReferenceH vf_dataset_crs(const vf_dataset *dataset) {
    if (dataset->lacks_crs)
        return NULL;
    if (dataset->geometry_field == 0)
        return OGR_L_GetSpatialRef(dataset->layer);
    return OGR_GFld_GetSpatialRef(
        OGR_FD_GetGeomFieldDefn(OGR_L_GetLayerDefn(dataset->layer), dataset->geometry_field));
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
    OGRFeatureH feature = vf_filters_next(dataset);
    if (feature && dataset->geometry_field > 0)
        OGR_F_SetGeomField(feature, 0, OGR_F_GetGeomFieldRef(feature, dataset->geometry_field));
    if (feature && has_broken_wkt(dataset, feature))
        vf_record_failure(
            dataset->run, VOROFIT_ERROR_INPUT,
            "'%s': feature %lld has broken WKT or WKB in the column %s; mend or remove that "
            "row (spreadsheets cut a cell at 32,767 characters)",
            dataset->shown.text, (long long)OGR_F_GetFID(feature), dataset->geometry_column);
    else if (feature && !dataset->request->skip_attributes &&
             strstr(CPLGetLastErrorMsg(), "converted correctly")) /* GDAL drops such characters */
        vf_encoding_refuse(dataset, CPLSPrintf("feature %lld", (long long)OGR_F_GetFID(feature)));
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
    vf_filters_end(dataset);
    if (dataset->is_query)
        GDALDatasetReleaseResultSet(dataset->handle, dataset->layer);
    vf_database_end_reading(dataset->handle);
    if (dataset->handle)
        GDALClose(dataset->handle);
    vf_fence_end(dataset->fence);
    if (*dataset->scratch)
        VSIRmdirRecursive(dataset->scratch);
    CPLFree(dataset->name.path);
    CPLFree(dataset->name.layer);
    CPLFree(dataset->name.srs);
    CPLFree(dataset->name.where);
    CSLDestroy(dataset->name.open_options);
    free(dataset->path);
    CSLDestroy(dataset->open_options);
    CPLFree(dataset->geometry_column);
    *dataset = (vf_dataset){0};
}
