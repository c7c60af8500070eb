#include "gdal/write/destination.h"

#include <cpl_string.h>
#include <errno.h>
#include <stdarg.h>
#include <string.h>

#include "gdal/common/path.h"
#include "gdal/read/origin.h"
#include "gdal/write/companions.h"

bool vf_destination_fail(vf_destination *destination, const char *format, ...) {
    char reason[700];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(reason, sizeof reason, format, arguments);
    va_end(arguments);
    return vf_fail(destination->run, VOROFIT_ERROR_OUTPUT, "cannot write '%s': %s",
                   destination->shown.text, reason);
}

void vf_destination_clear_errors(void) {
    CPLErrorReset();
    errno = 0;
}

bool vf_destination_check(vf_destination *destination, bool succeeded) {
    if (errno == ENOSPC || errno == EDQUOT || errno == EFBIG || errno == EIO)
        return vf_destination_fail(destination, "%s", strerror(errno));
    return (succeeded && CPLGetLastErrorType() < CE_Failure) ||
           vf_destination_fail(destination, "%s", vf_gdal_reason("GDAL gave no reason"));
}

/* ---- What is there already ---- */

/* PostgreSQL and SQLite turn a new layer's name into lower case with underscores. */
static OGRLayerH find_layer(const vf_destination *destination, GDALDatasetH dataset,
                            const char *name) {
    char **options = destination->request.layer_options, full[512];
    const char *schema = CSLFetchNameValue(options, "SCHEMA");
    bool is_postgres = vf_format_is(&destination->format, "PostgreSQL");
    bool qualify = is_postgres && schema && !strchr(name, '.');
    size_t start = qualify ? (size_t)snprintf(full, sizeof full / 2, "%.200s.", schema) : 0;
    (void)snprintf(full + start, sizeof full - start, "%s", name);
    bool launders = (is_postgres || vf_format_is(&destination->format, "SQLite")) &&
                    CSLFetchBoolean(options, "LAUNDER", TRUE);
    for (char *c = full + start; launders && *c; c++)
        *c = strchr("-#'", *c) ? '_' : *c >= 'A' && *c <= 'Z' ? (char)(*c - 'A' + 'a') : *c;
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

static bool is_source_layer(const vf_destination *destination, GDALDatasetH dataset,
                            OGRLayerH layer) {
    for (int i = 0; i < VF_MAX_SOURCES; i++)
        if (vf_origin_has_layer(destination->request.sources[i], destination->path, dataset, layer))
            return true;
    return false;
}

static bool may_replace(vf_destination *destination, GDALDatasetH dataset, OGRLayerH layer) {
    const char *name = OGR_L_GetName(layer);
    if (is_source_layer(destination, dataset, layer))
        return vf_destination_fail(
            destination, "its layer '%s' is the source; name the new layer with -nln NAME", name);
    if (destination->request.overwrite || (destination->request.append && is_empty(layer)))
        return true;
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

static GDALDatasetH open_dataset(const vf_destination *destination, const char *path,
                                 unsigned flags) {
    const char *const drivers[] = {destination->format.name, NULL};
    vf_destination_clear_errors();
    return GDALOpenEx(path, GDAL_OF_VECTOR | GDAL_OF_VERBOSE_ERROR | flags, drivers, NULL, NULL);
}

static bool has_journal(const vf_destination *destination) {
    return (destination->format.traits & VF_FORMAT_SQLITE) &&
           (vf_path_exists(CPLSPrintf("%s-wal", destination->path)) ||
            vf_path_exists(CPLSPrintf("%s-journal", destination->path)));
}

/* A copy of a database would miss what is still in its journal, so that one is changed in place. */
static bool inspect_container(vf_destination *destination) {
    bool in_place = destination->route == VF_ROUTE_TRANSACTION || has_journal(destination);
    destination->route = in_place ? VF_ROUTE_TRANSACTION : VF_ROUTE_COPY;
    GDALDatasetH dataset =
        open_dataset(destination, destination->path, in_place ? GDAL_OF_UPDATE : 0);
    if (!dataset && !in_place) /* one with no vector layer opens only for update */
        dataset = open_dataset(destination, destination->path, GDAL_OF_UPDATE);
    if (!dataset)
        return vf_destination_fail(destination, "it does not open as %s (%s)%s",
                                   destination->format.name, vf_gdal_reason("unknown content"),
                                   in_place ? "" : "; remove it, or choose another name");
    OGRLayerH layer = find_layer(destination, dataset, destination->request.layer);
    bool ok = !layer || may_replace(destination, dataset, layer);
    if (ok && in_place && !GDALDatasetTestCapability(dataset, ODsCTransactions))
        ok = vf_destination_fail(destination,
                                 "%s has no transactions, so a failure could leave half a layer; "
                                 "write a GeoPackage and load that with ogr2ogr",
                                 destination->format.name);
    GDALClose(dataset);
    return ok;
}

static GDALDatasetH open_quietly(const char *path) {
    CPLPushErrorHandler(CPLQuietErrorHandler);
    const char *const options[] = {"WRITE_GFS=NO", NULL};
    bool is_zip = EQUAL(vf_path_extension(path), "zip") && !STARTS_WITH(path, "/vsi");
    GDALDatasetH dataset = GDALOpenEx(is_zip ? CPLSPrintf("/vsizip/%s", path) : path,
                                      GDAL_OF_VECTOR, NULL, options, NULL);
    CPLPopErrorHandler();
    CPLErrorReset();
    return dataset;
}

/* For a format that is written as a whole. */
static bool inspect_file(vf_destination *destination) {
    const vf_write_request *request = &destination->request;
    GDALDatasetH dataset = open_quietly(destination->path);
    int layers = dataset ? GDALDatasetGetLayerCount(dataset) : 0;
    vf_format present = dataset ? vf_format_of(GDALGetDatasetDriver(dataset)) : destination->format;
    OGRLayerH only = layers == 1 ? GDALDatasetGetLayer(dataset, 0) : NULL;
    bool ok;
    if (only && ((present.traits & VF_FORMAT_ONE_LAYER) ||
                 find_layer(destination, dataset, request->layer)))
        ok = may_replace(destination, dataset, only);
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

static bool is_source_file(const vf_destination *destination) {
    for (int i = 0; i < VF_MAX_SOURCES; i++)
        if (vf_origin_has_file(destination->request.sources[i], destination->path))
            return true;
    return false;
}

/* Chooses the route. It runs again when the writing starts, since a fit takes its time. */
static bool inspect(vf_destination *destination) {
    VSIStatBufL status;
    bool connects = vf_format_connects(&destination->format, destination->request.path);
    destination->route = connects ? VF_ROUTE_TRANSACTION : VF_ROUTE_NEW;
    if (connects)
        return inspect_container(destination);
    if (vf_path_is_device(destination->path) || VSIStatL(destination->path, &status) != 0 ||
        (!VSI_ISDIR(status.st_mode) && status.st_size == 0 && !is_source_file(destination)))
        return true;
    if (VSI_ISDIR(status.st_mode) && !vf_format_is(&destination->format, "OpenFileGDB"))
        return vf_destination_fail(destination, "it is a folder; name a file");
    if (destination->format.traits & VF_FORMAT_CONTAINER)
        return inspect_container(destination);
    if (is_source_file(destination))
        return vf_destination_fail(destination, "it is the source; choose another name");
    return inspect_file(destination);
}

/* To GDAL, a folder is a dataset of shapefiles; a layer in it is a file like any other. */
static char *layer_path(const vf_destination *destination) {
    const char *path = destination->request.path, *extension = destination->format.extension;
    VSIStatBufL status;
    if (extension && !*vf_path_extension(path) && VSIStatL(path, &status) == 0 &&
        VSI_ISDIR(status.st_mode))
        return vf_text_format(destination->run, "%s/%s.%s", path, destination->request.layer,
                              extension);
    if (extension && EQUAL(extension, "shp") && EQUAL(vf_path_extension(path), "dbf"))
        return vf_text_format(destination->run, "%.*s.shp", vf_path_stem_length(path), path);
    return vf_text_format(destination->run, "%s", path);
}

bool vf_destination_open(vf_run *run, const vf_write_request *request,
                         vf_destination *destination) {
    *destination = (vf_destination){.run = run, .request = *request};
    destination->request.overwrite |= CSLFetchBoolean(request->layer_options, "OVERWRITE", FALSE);
    if (!request->layer || !*request->layer)
        destination->request.layer = "sites";
    if (request->handle) {
        destination->route = VF_ROUTE_CALLER;
        destination->handle = request->handle;
        destination->format = vf_format_of(GDALGetDatasetDriver(request->handle));
        destination->shown = vf_show(GDALGetDescription(request->handle));
        destination->first_own_layer = GDALDatasetGetLayerCount(request->handle);
        return !find_layer(destination, request->handle, destination->request.layer) ||
               vf_destination_fail(destination,
                                   "the layer '%s' exists; set the option nln to another name",
                                   destination->request.layer);
    }
    if (!request->path)
        return vf_fail(run, VOROFIT_ERROR_ARGUMENT, "no destination was given");
    if (request->overwrite && request->append)
        return vf_fail(run, VOROFIT_ERROR_ARGUMENT, "give -overwrite or -append, not both");
    destination->shown = vf_show(request->path);
    if (!vf_format_choose(run, request, &destination->format) ||
        !(destination->path = layer_path(destination)) || !inspect(destination))
        return false;
    bool writable = destination->route == VF_ROUTE_TRANSACTION ||
                    vf_staging_begin(run, &destination->staging, destination->path);
    vf_staging_end(&destination->staging);
    return writable;
}

bool vf_destination_open_trial(const vf_destination *real, vf_destination *trial) {
    *trial = (vf_destination){.run = real->run,
                              .request = real->request,
                              .format = real->format,
                              .shown = real->shown,
                              .is_trial = true};
    trial->path = real->path ? vf_text_format(real->run, "%s", real->path)
                             : vf_text_format(real->run, "/vsimem/%s",
                                              vf_path_name(GDALGetDescription(real->handle)));
    return trial->path != NULL;
}

/* ---- Writing ---- */

/* A staged file is thrown away on any failure, so it needs no journal. */
static char **make_sqlite_quick(const vf_destination *destination) {
    char **saved = CPLGetThreadLocalConfigOptions();
    vf_gdal_default("OGR_SQLITE_CACHE", "64");
    if (destination->route != VF_ROUTE_TRANSACTION)
        vf_gdal_default("OGR_SQLITE_SYNCHRONOUS", "OFF");
    if (destination->route == VF_ROUTE_NEW)
        vf_gdal_default("OGR_SQLITE_JOURNAL", "MEMORY");
    return saved;
}

static bool open_handle(vf_destination *destination) {
    char **config = make_sqlite_quick(destination);
    vf_destination_clear_errors();
    if (destination->route == VF_ROUTE_NEW)
        destination->handle = GDALCreate(destination->format.driver, destination->staged, 0, 0, 0,
                                         GDT_Unknown, destination->request.dataset_options);
    else
        destination->handle =
            open_dataset(destination, destination->staged ? destination->staged : destination->path,
                         GDAL_OF_UPDATE);
    bool ok = destination->handle || vf_destination_check(destination, false);
    CPLSetThreadLocalConfigOptions((const char *const *)config);
    CSLDestroy(config);
    if (!ok || !GDALDatasetTestCapability(destination->handle, ODsCTransactions))
        return ok;
    vf_destination_clear_errors();
    destination->in_transaction =
        GDALDatasetStartTransaction(destination->handle, FALSE) == OGRERR_NONE;
    return vf_destination_check(destination, destination->in_transaction);
}

static bool start(vf_destination *destination) {
    if (!destination->is_trial && !inspect(destination))
        return false;
    if (destination->route == VF_ROUTE_TRANSACTION)
        return open_handle(destination);
    vf_staging *staging = &destination->staging;
    if (!vf_staging_begin(destination->run, staging, destination->path) ||
        (destination->route == VF_ROUTE_COPY && !vf_staging_copy_target(staging)))
        return false;
    destination->staged = vf_companions_staged_path(destination);
    return destination->staged && open_handle(destination);
}

static bool end_transaction(vf_destination *destination) {
    if (!destination->in_transaction)
        return true;
    destination->in_transaction = false;
    vf_destination_clear_errors();
    return vf_destination_check(destination,
                                GDALDatasetCommitTransaction(destination->handle) == OGRERR_NONE);
}

static bool close_handle(vf_destination *destination) {
    if (!destination->handle)
        return true;
    bool ok = end_transaction(destination);
    vf_destination_clear_errors();
    GDALClose(destination->handle);
    destination->handle = NULL;
    return ok && vf_destination_check(destination, true);
}

static bool start_sibling(vf_destination *destination, const char *layer) {
    if (!close_handle(destination))
        return false;
    const char *first = destination->staging.path;
    int stem = vf_path_stem_length(first);
    free(destination->staged);
    destination->staged =
        vf_text_format(destination->run, "%.*s_%s%s", stem, first, layer, first + stem);
    return destination->staged && open_handle(destination);
}

static bool delete_layer(vf_destination *destination, OGRLayerH layer) {
    int index = GDALDatasetGetLayerCount(destination->handle) - 1;
    while (index >= 0 && GDALDatasetGetLayer(destination->handle, index) != layer)
        index--;
    if (index < 0 && vf_format_is(&destination->format, "PostgreSQL"))
        return true; /* one that is not listed: OVERWRITE=YES drops it */
    vf_destination_clear_errors();
    return vf_destination_check(destination,
                                index >= 0 && GDALDatasetDeleteLayer(destination->handle, index) ==
                                                  OGRERR_NONE);
}

bool vf_destination_make_room(vf_destination *destination, const char *layer, OGRLayerH *existing) {
    *existing = NULL;
    if (destination->route == VF_ROUTE_CALLER) {
        if (!destination->in_transaction &&
            GDALDatasetTestCapability(destination->handle, ODsCTransactions))
            destination->in_transaction = /* not if the caller has begun one */
                GDALDatasetStartTransaction(destination->handle, FALSE) == OGRERR_NONE;
        return true;
    }
    if (destination->handle && (destination->format.traits & VF_FORMAT_ONE_LAYER))
        return start_sibling(destination, layer);
    if (!destination->handle && !start(destination))
        return false;
    if (destination->route == VF_ROUTE_NEW)
        return true;
    OGRLayerH old = find_layer(destination, destination->handle, layer);
    if (!old && !destination->request.update && !destination->request.overwrite &&
        destination->route == VF_ROUTE_COPY)
        vf_notice(destination->run, "'%s' exists; the layer '%s' is added to it",
                  destination->shown.text, layer);
    if (!old)
        return true;
    if (!may_replace(destination, destination->handle, old))
        return false;
    *existing = destination->request.overwrite ? NULL : old;
    return *existing || delete_layer(destination, old);
}

bool vf_destination_finish(vf_destination *destination) {
    if (!destination->staged || destination->synced)
        return true;
    destination->synced = true;
    return close_handle(destination) && vf_companions_rename(destination) &&
           vf_staging_sync(&destination->staging);
}

bool vf_destination_commit(vf_destination *destination) {
    destination->run->last_report = 0; /* the last chance to cancel must not be skipped */
    if (!vf_progress(destination->run, 1))
        return false;
    if (!destination->staged) {
        destination->committed = end_transaction(destination);
        return destination->committed;
    }
    if (destination->route == VF_ROUTE_COPY && has_journal(destination))
        return vf_destination_fail(destination, "another program opened it meanwhile; run again");
    char **stale = NULL;
    destination->committed = vf_companions_settle(destination, &stale) &&
                             vf_staging_commit(&destination->staging, stale);
    CSLDestroy(stale);
    return destination->committed;
}

void vf_destination_close(vf_destination *destination) {
    GDALDatasetH handle = destination->handle;
    CPLPushErrorHandler(CPLQuietErrorHandler);
    bool undoes_by_deleting = destination->route == VF_ROUTE_CALLER && !destination->committed;
    for (int i = undoes_by_deleting ? GDALDatasetGetLayerCount(handle) : 0;
         i-- > destination->first_own_layer;)
        (void)GDALDatasetDeleteLayer(handle, i);
    /* A rollback would also undo what GDAL had put off for the caller's other layers. */
    if (destination->in_transaction)
        (void)(undoes_by_deleting ? GDALDatasetCommitTransaction(handle)
                                  : GDALDatasetRollbackTransaction(handle));
    if (handle && destination->route != VF_ROUTE_CALLER)
        GDALClose(handle);
    CPLPopErrorHandler();
    vf_staging_end(&destination->staging);
    free(destination->path);
    free(destination->staged);
    *destination = (vf_destination){0};
}
