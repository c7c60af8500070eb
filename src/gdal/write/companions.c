#include "gdal/write/companions.h"

#include <cpl_string.h>
#include <errno.h>
#include <string.h>

#include "gdal/common/path.h"
#include "gdal/crs/crs.h"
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

vf_path vf_companions_later_layer(const char *first, const char *layer) {
    vf_path path;
    int stem = vf_path_stem_length(first);
    (void)snprintf(path.text, sizeof path.text, "%.*s_%s%s", stem, first, layer, first + stem);
    return path;
}

/* A shapefile and a CSV file with one stem have one .prj between them. */
static bool is_shared_prj(const vf_destination *destination, const char *path) {
    if (!EQUAL(vf_path_extension(path), "prj") || !vf_path_exists(path))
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

/* The file of this name in the folder of `path`. */
static vf_path beside(const char *path, const char *name) {
    vf_path other = vf_path_of(path);
    size_t start = (size_t)(vf_path_name(other.text) - other.text);
    (void)CPLStrlcpy(other.text + start, name, sizeof other.text - start);
    return other;
}

static void add_file(vf_destination *destination, const char *path) {
    if (CSLFindStringCaseSensitive(destination->files, path) < 0 &&
        !is_shared_prj(destination, path))
        destination->files = CSLAddString(destination->files, path);
}

static bool have_one_stem(const char *a, const char *b) {
    int stem = vf_path_stem_length(a);
    return vf_path_stem_length(b) == stem && strncmp(a, b, (size_t)stem) == 0;
}

/* As the driver would name them, and as they are there in another case of letters. */
static void list_companions(vf_destination *destination, const char *path) {
    const char *own = vf_path_name(path);
    char **extensions = CSLTokenizeString2(destination->format.companions, " ", 0);
    char **present = VSIReadDir(vf_path_folder(path).text);
    for (char **extension = extensions; *extension; extension++)
        add_file(
            destination,
            beside(path, CPLSPrintf("%.*s.%s", vf_path_stem_length(own), own, *extension)).text);
    for (char **name = present; name && *name; name++)
        if (have_one_stem(*name, own) && CSLFindString(extensions, vf_path_extension(*name)) >= 0)
            add_file(destination, beside(path, *name).text);
    CSLDestroy(present);
    CSLDestroy(extensions);
}

void vf_companions_list(vf_destination *destination, const char *later_layer) {
    const vf_format *format = &destination->format;
    if (destination->route == VF_ROUTE_CALLER || vf_path_is_device(destination->path) ||
        (later_layer && (format->is_zipped || !(format->traits & VF_FORMAT_ONE_LAYER))))
        return;
    vf_path path = vf_staging_target(destination->path);
    if (later_layer)
        path = vf_companions_later_layer(path.text, later_layer);
    destination->files = CSLAddString(destination->files, path.text);
    const char *extension = vf_path_extension(path.text);
    if (format->companions && *extension && !EQUAL(extension, "zip"))
        list_companions(destination, path.text);
}

bool vf_companions_list_staged(vf_destination *destination) {
    const vf_staging *staging = &destination->staging;
    char **names = staging->delivery == VF_DELIVERY_PIPE ? NULL : vf_staging_names(staging);
    for (char **name = names; name && *name; name++) {
        vf_path staged = vf_path_in(staging->files, *name), path = beside(staging->target, *name);
        if (!is_shared_prj(destination, path.text))
            add_file(destination, path.text);
        else if (!same_prj(staged.text, path.text) || !vf_file_remove(staged.text))
            vf_destination_fail(destination,
                                "'%s' gives another file's CRS, which differs; choose another name",
                                *name);
    }
    CSLDestroy(names);
    return !vf_failed(destination->run);
}

/* A .prj or a .csvt whose layer is gone holds nothing to keep. */
static bool may_replace(const vf_destination *destination, const char *path) {
    const char *first = destination->files[0], *extension = vf_path_extension(path);
    return destination->request.overwrite || !vf_path_exists(path) || EQUAL(extension, "prj") ||
           EQUAL(extension, "csvt") ||
           (destination->request.append && have_one_stem(path, first) && vf_path_exists(first));
}

bool vf_companions_check(vf_destination *destination) {
    for (int i = 1; i < CSLCount(destination->files); i++)
        if (!may_replace(destination, destination->files[i]))
            return vf_destination_fail(destination, "'%s' exists; add -overwrite to replace it",
                                       vf_path_name(destination->files[i]));
    return true;
}

char **vf_companions_stale(const vf_destination *destination) {
    const vf_staging *staging = &destination->staging;
    char **staged = vf_staging_names(staging), **present = VSIReadDir(staging->folder);
    char **stale = NULL;
    for (char **file = destination->files; file && *file; file++)
        if (CSLFindStringCaseSensitive(present, vf_path_name(*file)) >= 0 &&
            CSLFindStringCaseSensitive(staged, vf_path_name(*file)) < 0)
            stale = CSLAddString(stale, vf_path_name(*file));
    CSLDestroy(staged);
    CSLDestroy(present);
    return stale;
}
