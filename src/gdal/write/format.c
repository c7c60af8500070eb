#include "gdal/write/format.h"

#include <cpl_string.h>
#include <string.h>

#include "gdal/common/gdal_scope.h"
#include "gdal/common/missing_driver.h"
#include "gdal/common/path.h"
#include "gdal/formats/stored.h"

#define ANY_WIDTH VF_FORMAT_ANY_WIDTH
#define EXACT VF_FORMAT_EXACT
#define CONTAINER VF_FORMAT_CONTAINER
#define ONE_LAYER VF_FORMAT_ONE_LAYER

static const vf_format known[] = {
    {.name = "GPKG",
     .traits = EXACT | ANY_WIDTH | CONTAINER | VF_FORMAT_SQLITE | VF_FORMAT_ITEMS,
     .field_limit = 1998},
    {.name = "SQLite",
     .traits = EXACT | ANY_WIDTH | CONTAINER | VF_FORMAT_SQLITE,
     .field_limit = 1998},
    {.name = "OpenFileGDB", .traits = CONTAINER, .name_limit = 64},
    {.name = "PostgreSQL",
     .traits = EXACT | VF_FORMAT_DESCRIPTION,
     .name_limit = 63,
     .field_limit = 1598},
    {.name = "PGDUMP",
     .traits = EXACT | VF_FORMAT_DESCRIPTION,
     .name_limit = 63,
     .field_limit = 1598},
    {.name = "ESRI Shapefile",
     .traits = EXACT | ONE_LAYER,
     .extension = "shp",
     .companions = "shp shx dbf prj cpg qix sbn sbx qpj",
     .name_limit = 10,
     .field_limit = 2046,
     .record_limit = 65535},
    {.name = "CSV", .traits = EXACT | ONE_LAYER, .extension = "csv", .companions = "csvt prj"},
    {.name = "GeoJSON", .traits = EXACT | ANY_WIDTH | ONE_LAYER | VF_FORMAT_DESCRIPTION},
    {.name = "GeoJSONSeq", .traits = ONE_LAYER},
    {.name = "FlatGeobuf",
     .traits = EXACT | ANY_WIDTH | ONE_LAYER | VF_FORMAT_DESCRIPTION,
     .extension = "fgb"},
    {.name = "Parquet", .traits = EXACT | ONE_LAYER | VF_FORMAT_ITEMS},
    {.name = "Arrow", .traits = EXACT | ONE_LAYER | VF_FORMAT_ITEMS},
    {.name = "MapInfo File",
     .traits = ONE_LAYER,
     .extension = "tab",
     .companions = "dat map id ind",
     .name_limit = 31,
     .record_limit = 32767},
    {.name = "GML", .companions = "xsd gfs"},
    {.name = "Memory", .traits = EXACT | ANY_WIDTH | VF_FORMAT_ITEMS},
    {.name = "MEM", .traits = EXACT | ANY_WIDTH | VF_FORMAT_ITEMS},
};

vf_format vf_format_of(GDALDriverH driver) {
    vf_format format = {.name = driver ? GDALGetDriverShortName(driver) : "MEM"};
    for (size_t i = 0; i < sizeof known / sizeof *known; i++)
        if (EQUAL(known[i].name, format.name))
            format = known[i];
    format.driver = driver;
    return format;
}

bool vf_format_is(const vf_format *format, const char *name) {
    return EQUAL(format->name, name);
}

static const char *item(GDALDriverH driver, const char *key) {
    const char *value = driver ? GDALGetMetadataItem(driver, key, NULL) : NULL;
    return value ? value : "";
}

static bool lists(const char *words, const char *word) {
    char **list = CSLTokenizeString2(words, " ", 0);
    bool found = CSLFindString(list, word) >= 0;
    CSLDestroy(list);
    return found;
}

bool vf_format_has_extension(const vf_format *format, const char *extension) {
    return *extension && (lists(item(format->driver, GDAL_DMD_EXTENSIONS), extension) ||
                          (vf_format_is(format, "CSV") && EQUAL(extension, "tsv")));
}

static bool connects(GDALDriverH driver, const char *path) {
    const char *prefix = item(driver, GDAL_DMD_CONNECTION_PREFIX);
    return (*prefix && STARTS_WITH_CI(path, prefix)) ||
           (EQUAL(prefix, "PG:") && STARTS_WITH(path, "postgresql://"));
}

bool vf_format_connects(const vf_format *format, const char *path) {
    return connects(format->driver, path);
}

static bool writes_vectors(GDALDriverH driver) {
    return *item(driver, GDAL_DCAP_VECTOR) && *item(driver, GDAL_DCAP_CREATE);
}

static GDALDriverH driver_for_path(const char *path) {
    char name[256];
    (void)snprintf(name, sizeof name, "%s", CPLGetFilename(CPLCleanTrailingSlash(path)));
    bool is_zip = EQUAL(vf_path_extension(name), "zip");
    if (is_zip) /* x.gpkg.zip holds x.gpkg */
        name[vf_path_stem_length(name)] = '\0';
    const char *extension = vf_path_extension(name);
    for (int pass = 0; pass < 2; pass++) {
        for (int i = 0; i < GDALGetDriverCount(); i++) {
            GDALDriverH driver = GDALGetDriver(i);
            if (writes_vectors(driver) &&
                (pass == 0 ? connects(driver, path)
                           : *extension && lists(item(driver, GDAL_DMD_EXTENSIONS), extension)))
                return driver;
        }
    }
    if (EQUAL(extension, "tsv"))
        return GDALGetDriverByName("CSV");
    VSIStatBufL status;
    bool is_folder = VSIStatL(path, &status) == 0 && VSI_ISDIR(status.st_mode);
    return is_folder || is_zip ? GDALGetDriverByName("ESRI Shapefile") : NULL;
}

bool vf_format_choose(vf_run *run, const vf_write_request *request, vf_format *format) {
    GDALDriverH driver =
        request->format ? GDALGetDriverByName(request->format) : driver_for_path(request->path);
    const char *missing = driver ? NULL : vf_missing_driver(request->format, request->path);
    if (missing)
        return vf_fail(run, VOROFIT_ERROR_ARGUMENT, "cannot write '%s': %s",
                       vf_show(request->path).text, missing);
    if (!driver && !request->format)
        return vf_fail(run, VOROFIT_ERROR_ARGUMENT,
                       "cannot tell the format of '%s'; end it with .gpkg, .shp, .geojson, .fgb or "
                       ".csv, or name the format with -f",
                       vf_show(request->path).text);
    if (!writes_vectors(driver))
        return vf_fail(
            run, VOROFIT_ERROR_ARGUMENT,
            "-f: GDAL cannot write layers as '%s'; `ogrinfo --formats` marks the formats "
            "that it can with w",
            request->format);
    *format = vf_format_of(driver);
    if (vf_format_is(format, "MapInfo File") && EQUAL(vf_path_extension(request->path), "mif"))
        format->companions = "mid";
    format->is_zipped = EQUAL(vf_path_extension(request->path), "zip") &&
                        !vf_format_is(format, "ESRI Shapefile") && !connects(driver, request->path);
    if (format->is_zipped) /* an archive is written as a whole */
        format->traits &= ~(unsigned)(CONTAINER | VF_FORMAT_SQLITE);
    return true;
}

static bool has_any(char **options, const char *const *keys) {
    for (; *keys; keys++)
        if (CSLFetchNameValue(options, *keys))
            return true;
    return false;
}

static const char *const digit_keys[] = {"COORDINATE_PRECISION", "XY_COORD_PRECISION",
                                         "SIGNIFICANT_FIGURES", NULL};

bool vf_format_takes_wkt(const vf_format *format, char **user_options) {
    return vf_format_is(format, "CSV") &&
           EQUAL(CSLFetchNameValueDef(user_options, "GEOMETRY", "AS_WKT"), "AS_WKT");
}

bool vf_format_is_exact(const vf_format *format, char **user_options) {
    if (vf_format_is(format, "CSV"))
        return vf_format_takes_wkt(format, user_options);
    if (vf_format_is(format, "PostgreSQL") || vf_format_is(format, "PGDUMP"))
        return true;
    return (format->traits & EXACT) && !has_any(user_options, digit_keys) &&
           !CSLFetchBoolean(user_options, "RFC7946", FALSE) &&
           !EQUAL(CSLFetchNameValueDef(user_options, "FORMAT", ""), "WKT") &&
           !EQUAL(CSLFetchNameValueDef(user_options, "GEOMETRY_ENCODING", ""), "WKT");
}

static char **with_default(char **options, const char *key, const char *value) {
    return CSLFetchNameValue(options, key) ? options : CSLSetNameValue(options, key, value);
}

static double extent_size(const vf_layer_spec *spec) {
    return vf_box_size(spec->extent);
}

/* GeoJSON counts decimals, not digits, and drops the last eight if they look like noise. */
static char **with_all_digits(char **options, const vf_layer_spec *spec) {
    double size = extent_size(spec);
    int decimals = 25 + (size > 0 && size < 1 ? (int)vf_min(-log10(size), 25) : 0);
    return has_any(options, digit_keys)
               ? options
               : CSLSetNameValue(options, "COORDINATE_PRECISION", CPLSPrintf("%d", decimals));
}

/* The finest grid that the format allows over the extent. */
static char **with_fine_grid(const vf_format *format, char **options, const vf_layer_spec *spec) {
    static const char *const grid_keys[] = {"XORIGIN", "YORIGIN", "XYSCALE", "BOUNDS", NULL};
    double size = extent_size(spec);
    if (!(size > 0) || has_any(options, grid_keys))
        return options;
    if (vf_format_is(format, "MapInfo File"))
        return CSLSetNameValue(options, "BOUNDS",
                               CPLSPrintf("%.17g,%.17g,%.17g,%.17g", spec->extent.low.x,
                                          spec->extent.low.y, spec->extent.high.x,
                                          spec->extent.high.y));
    double margin = 2 * size, steps = 1e15;
    options =
        CSLSetNameValue(options, "XORIGIN", vf_text_exact(floor(spec->extent.low.x - margin)).text);
    options =
        CSLSetNameValue(options, "YORIGIN", vf_text_exact(floor(spec->extent.low.y - margin)).text);
    return CSLSetNameValue(options, "XYSCALE",
                           vf_text_exact(pow(10, floor(log10(steps / (size + margin + 1))))).text);
}

static bool takes_description(const vf_format *format) {
    return (format->traits & VF_FORMAT_DESCRIPTION) &&
           strstr(item(format->driver, GDAL_DS_LAYER_CREATIONOPTIONLIST), "'DESCRIPTION'");
}

bool vf_format_keeps_metadata(const vf_format *format, char **user_options) {
    return (format->traits & VF_FORMAT_ITEMS) ||
           (takes_description(format) && !CSLFetchNameValue(user_options, "DESCRIPTION"));
}

char **vf_format_layer_options(const vf_format *format, char **user_options,
                               const vf_layer_spec *spec, char **stored) {
    char **options = CSLDuplicate(user_options);
    if (vf_format_is(format, "ESRI Shapefile"))
        options = with_default(with_default(options, "ENCODING", "UTF-8"), "2GB_LIMIT", "YES");
    if (vf_format_is(format, "GeoJSON") || vf_format_is(format, "GeoJSONSeq"))
        options = with_all_digits(options, spec);
    if (vf_format_is(format, "OpenFileGDB") || vf_format_is(format, "MapInfo File"))
        options = with_fine_grid(format, options, spec);
    if (vf_format_is(format, "PostgreSQL") || vf_format_is(format, "PGDUMP"))
        options = with_default(options, "GEOMETRY_NAME", "geom");
    if (vf_format_is(format, "CSV"))
        options = with_default(options, "CREATE_CSVT", "YES");
    if (vf_format_takes_wkt(format, user_options))
        options =
            CSLSetNameValue(CSLSetNameValue(options, "GEOMETRY", NULL), "GEOMETRY_NAME", NULL);
    if (stored && takes_description(format)) {
        char *line = vf_stored_describe(stored);
        options = with_default(options, "DESCRIPTION", line);
        CPLFree(line);
    }
    return options;
}

OGRFieldType vf_format_field_type(const vf_format *format, OGRFieldType type) {
    const char *offered = item(format->driver, GDAL_DMD_CREATIONFIELDDATATYPES);
    if (vf_format_is(format, "ESRI Shapefile") && type == OFTDateTime) /* it would lose the time */
        return OFTString;
    if (vf_format_is(format, "OpenFileGDB") && (type == OFTInteger64 || type == OFTTime))
        return OFTString; /* only the newest ArcGIS reads these, so GDAL would make them reals */
    return !*offered || lists(offered, OGR_GetFieldTypeName(type)) ? type : OFTString;
}
