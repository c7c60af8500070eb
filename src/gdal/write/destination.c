#include "gdal/write/destination.h"

#include <cpl_string.h>
#include <errno.h>
#include <stdarg.h>
#include <string.h>

#include "gdal/common/path.h"
#include "gdal/write/companions.h"
#include "gdal/write/drivers/postgis.h"
#include "gdal/write/drivers/shapefile.h"
#include "gdal/write/drivers/sqlite.h"
#include "gdal/write/drivers/views.h"
#include "gdal/write/drivers/zip.h"
#include "gdal/write/existing.h"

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

/* ---- Opening ---- */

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

/* GDAL and SQLite refuse tables whose names start so. */
static bool mend_layer_name(vf_destination *destination) {
    const char *name = destination->request.layer;
    bool is_geopackage = vf_format_is(&destination->format, "GPKG");
    bool is_refused = (is_geopackage && (strchr("`~!@#$%^&*()+-={}|[]\\:\";'<>?,./", *name) ||
                                         STARTS_WITH(name, "gpkg"))) ||
                      ((is_geopackage || vf_format_is(&destination->format, "SQLite")) &&
                       STARTS_WITH_CI(name, "sqlite_"));
    if (!is_refused)
        return true;
    destination->mended_layer = vf_text_format(destination->run, "_%s", name);
    if (!destination->mended_layer)
        return false;
    destination->request.layer = destination->mended_layer;
    vf_notice(destination->run,
              "%s refuses the layer name '%s', so it is '_%s'; -nln gives another",
              destination->format.name, name, name);
    return true;
}

/* A pipe takes one file. CSV and GML can do without their companions. */
static bool check_single_file(vf_destination *destination) {
    const vf_format *format = &destination->format;
    bool has_several = vf_format_is(format, "ESRI Shapefile") ||
                       vf_format_is(format, "MapInfo File") || vf_format_is(format, "OpenFileGDB");
    return !has_several || !vf_path_is_device(destination->request.path) ||
           vf_destination_fail(
               destination,
               "%s makes several files, and a pipe takes one; use GeoJSON, CSV, FlatGeobuf or GPKG",
               format->name);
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
        if (*GDALGetDescription(request->handle))
            destination->files = CSLAddString(NULL, GDALGetDescription(request->handle));
        return vf_destination_declare(destination, destination->request.layer);
    }
    if (!request->path)
        return vf_fail(run, VOROFIT_ERROR_ARGUMENT, "no destination was given");
    destination->shown = vf_show(request->path);
    return vf_format_choose(run, request, &destination->format) && check_single_file(destination) &&
           mend_layer_name(destination) && (destination->path = layer_path(destination)) != NULL &&
           vf_destination_declare(destination, destination->request.layer);
}

bool vf_destination_declare(vf_destination *destination, const char *layer) {
    const vf_format *format = &destination->format;
    if ((vf_format_is(format, "PostgreSQL") || vf_format_is(format, "PGDUMP")) &&
        !vf_postgis_takes_name(layer))
        return vf_destination_fail(destination,
                                   "PostgreSQL takes a layer's name of up to %d bytes, and '%s' is "
                                   "longer; give a shorter one with -nln",
                                   VF_POSTGIS_LONGEST_NAME, layer);
    vf_companions_list(destination, destination->layers ? layer : NULL);
    destination->layers = CSLAddString(destination->layers, layer);
    return !vf_failed(destination->run);
}

bool vf_destination_gains_layers(const vf_destination *destination) {
    return destination->route == VF_ROUTE_CALLER ||
           (destination->format.traits & VF_FORMAT_CONTAINER) ||
           vf_format_connects(&destination->format, destination->request.path);
}

bool vf_destination_inspect(vf_destination *destination) {
    if (destination->route == VF_ROUTE_CALLER) {
        for (char **name = destination->layers; *name; name++)
            if (vf_existing_layer(destination, destination->handle, *name))
                return vf_destination_fail(
                    destination, "the layer '%s' exists; set the option nln to another name",
                    *name);
        return true;
    }
    if (!vf_existing_inspect(destination) || !vf_companions_check(destination))
        return false;
    bool writable = destination->route == VF_ROUTE_TRANSACTION ||
                    vf_staging_begin(destination->run, &destination->staging, destination->path);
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

static bool open_handle(vf_destination *destination) {
    char **config = vf_sqlite_make_quick(destination);
    vf_destination_clear_errors();
    if (destination->route == VF_ROUTE_NEW)
        destination->handle = GDALCreate(destination->format.driver, destination->staged, 0, 0, 0,
                                         GDT_Unknown, destination->request.dataset_options);
    else
        destination->handle = vf_existing_open(
            destination, destination->staged ? destination->staged : destination->path,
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
    if (!destination->is_trial && !vf_existing_inspect(destination))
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

/* It comes last, since GDAL would store the items even after a rollback. */
static void write_metadata(vf_destination *destination) {
    char **items = destination->request.metadata;
    if (!items || destination->is_trial || destination->has_metadata)
        return;
    destination->has_metadata = true;
    if (!vf_format_is(&destination->format, "GPKG"))
        vf_notice(destination->run, "-mo: %s is not known to keep a dataset's metadata; GPKG does",
                  destination->format.name);
    for (; *items; items++) {
        char *key = CPLStrdup(*items), *equals = strchr(key, '=');
        *equals = '\0';
        GDALSetMetadataItem(destination->handle, key, equals + 1, NULL);
        CPLFree(key);
    }
}

static bool end_transaction(vf_destination *destination) {
    write_metadata(destination);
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
    return ok && vf_destination_check(destination, true) && vf_shapefile_add_end(destination);
}

static bool start_sibling(vf_destination *destination, const char *layer) {
    if (!close_handle(destination))
        return false;
    char *inner = destination->format.is_zipped ? vf_companions_staged_path(destination) : NULL;
    vf_path path = vf_companions_later_layer(inner ? inner : destination->staging.path, layer);
    free(destination->staged);
    destination->staged = vf_text_format(destination->run, "%s", path.text);
    free(inner);
    return destination->staged && open_handle(destination);
}

static bool delete_layer(vf_destination *destination, OGRLayerH layer) {
    vf_views_announce(destination, layer);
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
    assert(destination->is_trial || CSLFindString(destination->layers, layer) >= 0);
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
    OGRLayerH old = destination->retired
                        ? vf_existing_layer(destination, destination->handle, destination->retired)
                        : NULL;
    if (old && !delete_layer(destination, old))
        return false;
    old = vf_existing_layer(destination, destination->handle, layer);
    if (!old && !destination->request.update && !destination->request.overwrite &&
        destination->route == VF_ROUTE_COPY)
        vf_notice(destination->run, "'%s' exists; the layer '%s' is added to it",
                  destination->shown.text, layer);
    if (!old)
        return true;
    if (!vf_existing_may_replace(destination, destination->handle, old))
        return false;
    *existing = destination->request.overwrite ? NULL : old;
    return *existing || delete_layer(destination, old);
}

bool vf_destination_finish(vf_destination *destination) {
    if (!destination->staged || destination->finished)
        return true;
    destination->finished = true;
    return close_handle(destination) &&
           (destination->format.is_zipped ? vf_zip_staged(destination)
                                          : vf_companions_rename(destination));
}

bool vf_destination_sync(vf_destination *destination) {
    if (!destination->staged || destination->synced)
        return true;
    destination->synced = true;
    return vf_staging_sync(&destination->staging) &&
           (destination->is_trial || vf_companions_list_staged(destination));
}

bool vf_destination_prepare(vf_destination *destination) {
    if (!destination->staged) {
        vf_destination_clear_errors();
        if (vf_format_is(&destination->format, "PostgreSQL")) /* it answers for the rows here */
            GDALFlushCache(destination->handle);
        return vf_destination_check(destination, true);
    }
    if (destination->route == VF_ROUTE_COPY &&
        (vf_sqlite_is_in_use(destination) || vf_writers_of(destination->path) == VF_WRITERS_SOME))
        return vf_destination_fail(destination, "another program opened it meanwhile; run again");
    if (destination->route == VF_ROUTE_NEW && !destination->request.overwrite &&
        !destination->request.append && destination->staging.delivery != VF_DELIVERY_PIPE &&
        vf_file_state_of(destination->path).size > 0)
        return vf_destination_fail(destination, "it exists; add -overwrite to replace it");
    if (destination->staging.delivery == VF_DELIVERY_SWAP)
        destination->stale = vf_sqlite_add_stale(destination, vf_companions_stale(destination));
    return vf_companions_check(destination);
}

bool vf_destination_commit(vf_destination *destination) {
    destination->committed = destination->staged
                                 ? vf_staging_commit(&destination->staging, destination->stale)
                                 : end_transaction(destination);
    return destination->committed;
}

void vf_destination_discard(vf_destination *destination) {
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
    free(destination->staged);
    destination->staged = NULL;
    destination->handle = NULL;
    destination->in_transaction = destination->has_metadata = false;
    destination->finished = destination->synced = false;
}

void vf_destination_close(vf_destination *destination) {
    vf_destination_discard(destination);
    CSLDestroy(destination->stale);
    CSLDestroy(destination->layers);
    CSLDestroy(destination->files);
    free(destination->path);
    free(destination->mended_layer);
    free(destination->retired);
    *destination = (vf_destination){0};
}
