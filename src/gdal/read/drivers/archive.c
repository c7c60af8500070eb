/* Finding the one dataset that is meant inside a zip archive or a folder. */
#include <cpl_string.h>
#include <string.h>

#include "gdal/common/path.h"
#include "gdal/read/dataset.h"
#include "gdal/read/layer_choice.h"

static bool is_dataset_name(const char *name) {
    static const char *const extensions[] = {"shp", "gpkg", "geojson", "fgb",    "kml", "gml",
                                             "tab", "mif",  "gdb",     "sqlite", NULL};
    return CSLFindString((CSLConstList)extensions, vf_path_extension(name)) >= 0;
}

static bool is_table_name(const char *name) {
    return EQUAL(vf_path_extension(name), "csv") || EQUAL(vf_path_extension(name), "json");
}

/* Cuts an archive's entry down to the dataset that it belongs to. NULL for what macOS adds. */
static const char *member_of(char *entry) {
    if (STARTS_WITH(entry, "__MACOSX") || STARTS_WITH(vf_path_name(entry), "._"))
        return NULL;
    char *geodatabase = strcasestr(entry, ".gdb/");
    if (geodatabase)
        geodatabase[4] = '\0';
    return entry;
}

static char **members(char **entries, bool (*accept)(const char *), const char *layer) {
    char **all = NULL, **named = NULL;
    for (char **entry = entries; entry && *entry; entry++) {
        const char *member = member_of(*entry);
        if (!member || !accept(member) || CSLFindStringCaseSensitive(all, member) >= 0)
            continue;
        all = CSLAddString(all, member);
        const char *name = vf_path_name(member);
        size_t stem = (size_t)vf_path_stem_length(name);
        if (layer && ((strlen(layer) == stem && EQUALN(name, layer, stem)) || EQUAL(member, layer)))
            named = CSLAddString(named, member);
    }
    CSLDestroy(named ? all : NULL);
    return named ? named : all;
}

static bool member_is_candidate(vf_dataset *dataset, const char *member) {
    char *path = vf_text_format(dataset->run, "%s/%s", dataset->path, member);
    GDALDatasetH handle = path ? GDALOpenEx(path, GDAL_OF_VECTOR, NULL, NULL, NULL) : NULL;
    bool candidate = !handle; /* it may open once it is mended */
    for (int i = 0; handle && !candidate && i < GDALDatasetGetLayerCount(handle); i++)
        candidate = vf_layer_is_candidate(GDALDatasetGetLayer(handle, i), dataset->wanted);
    if (handle)
        GDALClose(handle);
    free(path);
    return candidate;
}

/* Points the path at the one dataset, at any depth, of the archive that it names. */
static bool enter_archive(vf_dataset *dataset) {
    char **entries = VSIReadDirRecursive(dataset->path);
    char **found = members(entries, is_dataset_name, dataset->name.layer);
    if (!found)
        found = members(entries, is_table_name, dataset->name.layer);
    vf_names names = {0};
    const char *chosen = NULL;
    for (char **member = found; member && *member; member++) {
        if (!found[1] || member_is_candidate(dataset, *member)) {
            vf_names_add(&names, *member);
            chosen = *member;
        }
    }
    if (names.count == 1)
        vf_dataset_set_path(dataset, vf_text_format(dataset->run, "%s/%s", dataset->path, chosen));
    else if (!entries)
        vf_dataset_refuse(dataset, "it is not a zip archive, or is empty or cut short");
    else if (names.count > 1 && !dataset->request->sql)
        vf_record_failure(dataset->run, VOROFIT_ERROR_INPUT,
                          "'%s' has several layers; name one as %s, without its extension: %s",
                          dataset->shown.text,
                          dataset->kind->layer ? dataset->kind->layer : "LAYER",
                          vf_names_finish(&names));
    CSLDestroy(found);
    CSLDestroy(entries);
    return !vf_failed(dataset->run);
}

/* A folder of shapefiles is a dataset to GDAL. Open the one that is meant, so as to mend it. */
static bool enter_folder(vf_dataset *dataset) {
    char **entries = VSIReadDir(dataset->path);
    char **found = members(entries, is_dataset_name, dataset->name.layer);
    if (CSLCount(found) == 1 && EQUAL(vf_path_extension(found[0]), "shp"))
        vf_dataset_set_path(dataset,
                            vf_text_format(dataset->run, "%s/%s", dataset->path, found[0]));
    CSLDestroy(found);
    CSLDestroy(entries);
    return !vf_failed(dataset->run);
}

bool vf_archive_resolve(vf_dataset *dataset) {
    const char *path = dataset->path;
    bool is_zip = EQUAL(vf_path_extension(path), "zip");
    bool plain_zip = is_zip && !STARTS_WITH(path, "/vsizip/");
    if (plain_zip && !vf_path_exists(path))
        return vf_dataset_refuse(dataset, "no such file");
    if (!vf_dataset_set_path(
            dataset, vf_text_format(dataset->run, "%s%s", plain_zip ? "/vsizip/" : "", path)))
        return false;
    if (is_zip)
        return enter_archive(dataset);
    return !vf_path_is_folder(dataset->path) || enter_folder(dataset);
}
