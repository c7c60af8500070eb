#include "gdal/write/drivers/shapefile.h"

#include <cpl_string.h>

#include "gdal/common/path.h"

#define OPTION "DBF_EOF_CHAR"

/* Not in an archive, which GDAL packs as it closes. */
static bool is_put_off(const vf_destination *destination) {
    return vf_format_is(&destination->format, "ESRI Shapefile") && destination->staged &&
           EQUAL(vf_path_extension(destination->staged), "shp") &&
           !CSLFetchNameValue(destination->request.layer_options, OPTION);
}

char **vf_shapefile_put_off_end(const vf_destination *destination, char **options) {
    return is_put_off(destination) ? CSLSetNameValue(options, OPTION, "NO") : options;
}

bool vf_shapefile_add_end(vf_destination *destination) {
    if (!is_put_off(destination))
        return true;
    char *table = vf_path_sibling(destination->run, destination->staged, "dbf");
    vf_destination_clear_errors();
    VSILFILE *file = table ? VSIFOpenL(table, "ab") : NULL;
    free(table);
    bool ok = file && VSIFWriteL("\x1A", 1, 1, file) == 1;
    return vf_destination_check(destination, file && VSIFCloseL(file) == 0 && ok);
}
