#include "gdal/write/drivers/zip.h"

#include <cpl_string.h>
#include <string.h>

#include "gdal/common/path.h"

#define BLOCK (1 << 20)

static const char *usual_extension(const vf_destination *destination) {
    const char *all = GDALGetMetadataItem(destination->format.driver, GDAL_DMD_EXTENSIONS, NULL);
    if (vf_format_is(&destination->format, "GeoJSON"))
        return "geojson";
    return all ? CPLSPrintf("%.*s", (int)strcspn(all, " "), all) : "dat";
}

char *vf_zip_unpacked_path(const vf_destination *destination, const char *archive) {
    int stem = vf_path_stem_length(archive);
    char *path = vf_text_format(destination->run, "%.*s", stem, archive);
    if (!path || vf_format_has_extension(&destination->format, vf_path_extension(path)))
        return path;
    free(path);
    return vf_text_format(destination->run, "%.*s.%s", stem, archive, usual_extension(destination));
}

char *vf_zip_member_path(const vf_destination *destination) {
    char *archive = vf_text_format(destination->run, "/vsizip/{%s}", destination->path);
    char **names = archive ? VSIReadDir(archive) : NULL, *member = NULL;
    for (char **name = names; name && *name && !member; name++)
        if (vf_format_has_extension(&destination->format, vf_path_extension(*name)))
            member = vf_text_format(destination->run, "%s/%s", archive, *name);
    CSLDestroy(names);
    free(archive);
    return member;
}

static bool pack_file(vf_destination *destination, void *zip, const char *name, char *block) {
    const char *path = CPLFormFilename(destination->staging.files, name, NULL);
    if (vf_path_is_folder(path))
        return true;
    vf_destination_clear_errors();
    VSILFILE *file = VSIFOpenL(path, "rb");
    bool ok = file && CPLCreateFileInZip(zip, name, NULL) == CE_None;
    for (size_t size = BLOCK; ok && size == BLOCK;) {
        size = VSIFReadL(block, 1, BLOCK, file);
        ok = (size == BLOCK || VSIFEofL(file)) &&
             CPLWriteFileInZip(zip, block, (int)size) == CE_None && vf_poll(destination->run);
    }
    ok = vf_destination_check(destination, ok && CPLCloseFileInZip(zip) == CE_None);
    if (file)
        VSIFCloseL(file);
    return ok;
}

bool vf_zip_staged(vf_destination *destination) {
    const vf_staging *staging = &destination->staging;
    char **names = VSIReadDirRecursive(staging->files);
    char *block = VF_NEW(destination->run, char, BLOCK);
    vf_destination_clear_errors();
    void *zip = block ? CPLCreateZip(staging->path, NULL) : NULL;
    bool ok = vf_destination_check(destination, zip != NULL);
    for (char **name = names; ok && name && *name; name++)
        ok = pack_file(destination, zip, *name, block);
    if (zip)
        ok = vf_destination_check(destination, CPLCloseZip(zip) == CE_None) && ok;
    for (char **name = names; name && *name; name++)
        vf_remove_tree(CPLFormFilename(staging->files, *name, NULL));
    CSLDestroy(names);
    free(block);
    free(destination->staged);
    destination->staged = vf_text_format(destination->run, "%s", staging->path);
    return ok && destination->staged;
}
