#include "gdal/write/companions.h"

#include <cpl_string.h>
#include <errno.h>
#include <string.h>

#include "gdal/common/path.h"
#include "gdal/crs/crs.h"
#include "gdal/read/origin.h"
#include "gdal/write/drivers/zip.h"

char *vf_companions_staged_path(const vf_destination *destination) {
    const char *path = destination->staging.path, *extension = vf_path_extension(path);
    const char *wanted = NULL;
    if (destination->format.is_zipped)
        return vf_zip_unpacked_path(destination, path);
    if (vf_format_is(&destination->format, "ESRI Shapefile") && EQUAL(extension, "zip"))
        wanted = vf_find_any_case(vf_path_name(path), ".shp.zip") ? NULL : "shp.zip";
    else if (vf_format_is(&destination->format, "ESRI Shapefile"))
        wanted = EQUAL(extension, "shp") ? "shp" : NULL;
    else if (*extension ||
             destination->staging.delivery != VF_DELIVERY_SWAP) /* else the driver makes a folder */
        wanted = vf_format_is(&destination->format, "MapInfo File") ? NULL
                                                                    : destination->format.extension;
    if (!wanted)
        return vf_text_format(destination->run, "%s", path);
    return vf_text_format(destination->run, "%.*s.%s", vf_path_stem_length(path), path, wanted);
}

bool vf_companions_rename(vf_destination *destination) {
    char *first = vf_companions_staged_path(destination);
    const char *path = destination->staging.path;
    bool ok =
        first && (destination->is_trial || strcmp(first, path) == 0 || rename(first, path) == 0 ||
                  vf_destination_fail(destination, "%s", strerror(errno)));
    if (ok && !destination->is_trial && strcmp(first, destination->staged) == 0) {
        free(destination->staged);
        destination->staged = vf_text_format(destination->run, "%s", path);
    }
    free(first);
    return ok && destination->staged;
}

static bool belongs_to_source(const vf_destination *destination, const char *path) {
    for (int i = 0; i < VF_MAX_SOURCES; i++)
        if (vf_origin_has_file(destination->request.sources[i], path))
            return true;
    return false;
}

/* A shapefile and a CSV file with one stem have one .prj between them. */
static bool is_shared_prj(const vf_destination *destination, const char *path) {
    if (!EQUAL(vf_path_extension(path), "prj"))
        return false;
    char *other = vf_path_sibling(destination->run, path,
                                  vf_format_is(&destination->format, "CSV") ? "shp" : "csv");
    bool shared = other != NULL;
    free(other);
    return shared;
}

static OGRSpatialReferenceH read_prj(const char *path) {
    char **lines = CSLLoad(path);
    OGRSpatialReferenceH srs = OSRNewSpatialReference(NULL);
    if (!lines || OSRImportFromESRI(srs, lines) != OGRERR_NONE) {
        OSRRelease(srs);
        srs = NULL;
    }
    CSLDestroy(lines);
    return srs;
}

static bool same_prj(const char *a, const char *b) {
    OGRSpatialReferenceH first = read_prj(a), second = read_prj(b);
    bool same = vf_crs_same(first, second);
    OSRRelease(first);
    OSRRelease(second);
    return same;
}

static bool settle_staged(vf_destination *destination, const char *staged, const char *path) {
    const vf_write_request *request = &destination->request;
    bool is_main = strcmp(path, destination->staging.target) == 0;
    VSIStatBufL status;
    if (VSIStatL(path, &status) != 0 || (is_main && destination->route == VF_ROUTE_COPY) ||
        (is_main && (status.st_size == 0 || vf_path_is_device(path))))
        return true;
    if (is_shared_prj(destination, path))
        return (same_prj(staged, path) && vf_file_remove(staged)) ||
               vf_destination_fail(
                   destination, "'%s' gives another file's CRS, which differs; choose another name",
                   vf_path_name(path));
    if (belongs_to_source(destination, path))
        return vf_destination_fail(destination, "'%s' is part of the source; choose another name",
                                   vf_path_name(path));
    if (request->overwrite || request->append ||
        (!is_main && EQUAL(vf_path_extension(path), "csvt")) ||
        EQUAL(vf_path_extension(path), "prj"))
        return true;
    return vf_destination_fail(destination, "'%s' exists; add -overwrite to replace it",
                               vf_path_name(path));
}

static bool is_companion(const vf_destination *destination, const char *name, char **extensions) {
    const char *main_name = vf_path_name(destination->staging.target);
    int stem = vf_path_stem_length(main_name);
    return vf_path_stem_length(name) == stem && strncmp(name, main_name, (size_t)stem) == 0 &&
           CSLFindString(extensions, vf_path_extension(name)) >= 0;
}

static void list_stale(vf_destination *destination, char **staged, char ***stale) {
    const vf_staging *staging = &destination->staging;
    if (!destination->format.companions || staging->delivery != VF_DELIVERY_SWAP ||
        EQUAL(vf_path_extension(staging->target), "zip") || !*vf_path_extension(staging->target))
        return;
    char **extensions = CSLTokenizeString2(destination->format.companions, " ", 0);
    char **present = VSIReadDir(staging->folder);
    for (char **name = present; name && *name; name++) {
        if (!is_companion(destination, *name, extensions) ||
            CSLFindStringCaseSensitive(staged, *name) >= 0)
            continue;
        char *path = vf_text_format(destination->run, "%s/%s", staging->folder, *name);
        if (path && !is_shared_prj(destination, path) && settle_staged(destination, path, path))
            *stale = CSLAddString(*stale, *name);
        free(path);
    }
    CSLDestroy(present);
    CSLDestroy(extensions);
}

bool vf_companions_settle(vf_destination *destination, char ***stale) {
    const vf_staging *staging = &destination->staging;
    char **staged = VSIReadDir(staging->files);
    for (char **name = staged; name && *name && !vf_failed(destination->run); name++) {
        char *from = vf_text_format(destination->run, "%s/%s", staging->files, *name);
        bool is_main = strcmp(*name, vf_path_name(staging->target)) == 0;
        char *to = is_main ? vf_text_format(destination->run, "%s", staging->target)
                           : vf_text_format(destination->run, "%s/%s", staging->folder, *name);
        if (from && to && strcmp(*name, ".") != 0 && strcmp(*name, "..") != 0)
            settle_staged(destination, from, to);
        free(from);
        free(to);
    }
    if (!vf_failed(destination->run))
        list_stale(destination, staged, stale);
    CSLDestroy(staged);
    return !vf_failed(destination->run);
}
