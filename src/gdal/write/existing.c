#include "gdal/write/existing.h"

#include <cpl_string.h>
#include <string.h>

#include "gdal/common/links.h"
#include "gdal/common/path.h"
#include "gdal/read/origin.h"
#include "gdal/write/drivers/postgis.h"
#include "gdal/write/drivers/sqlite.h"
#include "gdal/write/drivers/views.h"
#include "gdal/write/drivers/zip.h"

/* PostgreSQL and SQLite turn a new layer's name into lower case with underscores. */
static void launder(char *name) {
    for (char *c = name; *c; c++)
        *c = strchr("-#'", *c) ? '_' : *c >= 'A' && *c <= 'Z' ? (char)(*c - 'A' + 'a') : *c;
}

OGRLayerH vf_existing_layer(const vf_destination *destination, GDALDatasetH dataset,
                            const char *name) {
    char **options = destination->request.layer_options, full[512];
    bool is_postgres = vf_format_is(&destination->format, "PostgreSQL");
    size_t start = is_postgres ? vf_postgis_schema_prefix(options, name, full, sizeof full / 2) : 0;
    (void)snprintf(full + start, sizeof full - start, "%s", name);
    if ((is_postgres || vf_format_is(&destination->format, "SQLite")) &&
        CSLFetchBoolean(options, "LAUNDER", TRUE))
        launder(full + start);
    CPLPushErrorHandler(CPLQuietErrorHandler);
    OGRLayerH layer = GDALDatasetGetLayerByName(dataset, full);
    CPLPopErrorHandler();
    CPLErrorReset();
    return layer;
}

static bool is_empty(OGRLayerH layer) {
    OGR_L_ResetReading(layer);
    OGRFeatureH feature = OGR_L_GetNextFeature(layer);
    OGR_F_Destroy(feature);
    OGR_L_ResetReading(layer);
    return !feature;
}

static double resolution_of(OGRLayerH layer) {
#if GDAL_VERSION_NUM >= GDAL_COMPUTE_VERSION(3, 9, 0)
    OGRFeatureDefnH fields = OGR_L_GetLayerDefn(layer);
    if (OGR_FD_GetGeomFieldCount(fields) > 0)
        return OGRGeomCoordinatePrecisionGetXYResolution(
            OGR_GFld_GetCoordinatePrecision(OGR_FD_GetGeomFieldDefn(fields, 0)));
#endif
    (void)layer;
    return 0;
}

bool vf_existing_is_input(const vf_destination *destination, GDALDatasetH dataset,
                          const char *layer) {
    const vf_spared *inputs = &destination->request.inputs;
    for (size_t i = 0; i < inputs->origins.count; i++)
        if (inputs->origins.at[i] != inputs->renewed &&
            vf_origin_has_layer(inputs->origins.at[i], destination->path, dataset, layer))
            return true;
    return false;
}

bool vf_existing_may_replace(vf_destination *destination, GDALDatasetH dataset, OGRLayerH layer) {
    const char *name = OGR_L_GetName(layer);
    if (vf_existing_is_input(destination, dataset, name))
        return vf_destination_fail(
            destination, "its layer '%s' is the source; name the new layer with -nln NAME", name);
    if (destination->request.overwrite)
        return vf_views_spare_sources(destination, dataset, layer);
    if (destination->request.append && is_empty(layer)) {
        destination->appends = destination->route != VF_ROUTE_NEW; /* else the file is replaced */
        destination->resolution = destination->appends ? resolution_of(layer) : 0;
        return true;
    }
    if (destination->request.append)
        return vf_destination_fail(
            destination,
            "-append is refused, since the layer '%s' is not empty: two sets of sites in one layer "
            "take each other's ground, which spoils both fits. Fit the merged sources with "
            "-overwrite, or name another layer with -nln",
            name);
    return vf_destination_fail(destination, "the layer '%s' exists; add -overwrite to replace it",
                               name);
}

GDALDatasetH vf_existing_open(const vf_destination *destination, const char *path, unsigned flags) {
    const char *const drivers[] = {destination->format.name, NULL};
    vf_destination_clear_errors();
    return GDALOpenEx(path, GDAL_OF_VECTOR | GDAL_OF_VERBOSE_ERROR | flags, drivers, NULL, NULL);
}

static int count_declared(const vf_destination *destination, GDALDatasetH dataset) {
    int count = 0;
    for (char **name = destination->layers; *name; name++)
        count += vf_existing_layer(destination, dataset, *name) != NULL;
    return count;
}

static bool may_replace_declared(vf_destination *destination, GDALDatasetH dataset) {
    for (char **name = destination->layers; *name; name++) {
        OGRLayerH layer = vf_existing_layer(destination, dataset, *name);
        if (layer && !vf_existing_may_replace(destination, dataset, layer))
            return false;
        if (layer && name > destination->layers && destination->mark &&
            OGR_FD_GetFieldIndex(OGR_L_GetLayerDefn(layer), destination->mark) < 0 &&
            !is_empty(layer))
            return vf_destination_fail(
                destination,
                "its layer '%s' has no field %s, so it is no earlier output, and "
                "would be lost; name the new layers with -nln NAME",
                *name, destination->mark);
    }
    return true;
}

static bool inspect_container(vf_destination *destination) {
    bool in_place = destination->route == VF_ROUTE_TRANSACTION || vf_sqlite_is_in_use(destination);
    destination->route = in_place ? VF_ROUTE_TRANSACTION : VF_ROUTE_COPY;
    GDALDatasetH dataset =
        vf_existing_open(destination, destination->path, in_place ? GDAL_OF_UPDATE : 0);
    if (!dataset && !in_place) /* one with no vector layer opens only for update */
        dataset = vf_existing_open(destination, destination->path, GDAL_OF_UPDATE);
    if (!dataset)
        return vf_destination_fail(destination, "it does not open as %s (%s)%s",
                                   destination->format.name, vf_gdal_reason("unknown content"),
                                   in_place ? "" : "; remove it, or choose another name");
    bool ok = may_replace_declared(destination, dataset);
    if (ok && in_place && !GDALDatasetTestCapability(dataset, ODsCTransactions))
        ok = vf_destination_fail(destination,
                                 "%s has no transactions, so a failure could leave half a layer; "
                                 "write a GeoPackage and load that with ogr2ogr",
                                 destination->format.name);
    GDALClose(dataset);
    return ok;
}

static GDALDatasetH open_quietly(const char *path) {
    vf_fence fence = vf_fence_begin(path);
    CPLPushErrorHandler(CPLQuietErrorHandler);
    const char *const options[] = {"WRITE_GFS=NO", NULL};
    bool is_zip = EQUAL(vf_path_extension(path), "zip") && !STARTS_WITH(path, "/vsi");
    GDALDatasetH dataset = GDALOpenEx(is_zip ? CPLSPrintf("/vsizip/%s", path) : path,
                                      GDAL_OF_VECTOR, NULL, options, NULL);
    CPLPopErrorHandler();
    vf_fence_end(fence);
    CPLErrorReset();
    return dataset;
}

/* For a format that is written as a whole. */
static bool inspect_file(vf_destination *destination) {
    const vf_write_request *request = &destination->request;
    char *member = destination->format.is_zipped ? vf_zip_member_path(destination) : NULL;
    GDALDatasetH dataset = open_quietly(member ? member : destination->path);
    free(member);
    int layers = dataset ? GDALDatasetGetLayerCount(dataset) : 0;
    vf_format present = dataset ? vf_format_of(GDALGetDatasetDriver(dataset)) : destination->format;
    OGRLayerH only = layers == 1 ? GDALDatasetGetLayer(dataset, 0) : NULL;
    bool ok;
    if (only && (present.traits & VF_FORMAT_ONE_LAYER))
        ok = vf_existing_may_replace(destination, dataset, only);
    else if (layers > 0 && count_declared(destination, dataset) == layers)
        ok = may_replace_declared(destination, dataset);
    else if (layers > 0)
        ok = vf_destination_fail(
            destination,
            "it holds other layers, which writing %s would lose; choose another name%s%s",
            destination->format.name, only ? ", or replace its layer with -overwrite -nln " : "",
            only ? OGR_L_GetName(only) : "");
    else
        ok = request->overwrite ||
             vf_destination_fail(destination, "it exists; add -overwrite to replace it");
    if (dataset)
        GDALClose(dataset);
    return ok;
}

/* For the formats that programs edit in place, and that have no transactions to share them by. */
static bool is_being_edited(const vf_destination *destination) {
    if (vf_format_is(&destination->format, "OpenFileGDB"))
        return vf_writers_of(destination->path) == VF_WRITERS_SOME;
    char *table = vf_format_is(&destination->format, "ESRI Shapefile")
                      ? vf_path_sibling(destination->run, destination->path, "dbf")
                      : NULL;
    bool edited = table && vf_writers_of(table) == VF_WRITERS_SOME;
    free(table);
    return edited;
}

bool vf_existing_inspect(vf_destination *destination) {
    VSIStatBufL status;
    bool connects = vf_format_connects(&destination->format, destination->request.path);
    destination->route = connects ? VF_ROUTE_TRANSACTION : VF_ROUTE_NEW;
    if (connects)
        return inspect_container(destination);
    if (vf_path_is_device(destination->path) || VSIStatL(destination->path, &status) != 0 ||
        (!VSI_ISDIR(status.st_mode) && status.st_size == 0))
        return true;
    if (VSI_ISDIR(status.st_mode) && !vf_format_is(&destination->format, "OpenFileGDB"))
        return vf_destination_fail(destination, "it is a folder; name a file");
    if (is_being_edited(destination))
        return vf_destination_fail(destination, "another program has it open for update, and would "
                                                "lose its work; close it there first");
    if (destination->format.traits & VF_FORMAT_CONTAINER)
        return inspect_container(destination);
    return inspect_file(destination);
}
