#include "gdal/write/drivers/sqlite.h"

#include <cpl_string.h>

#include "gdal/common/path.h"
#include "gdal/write/drivers/gpkg_sql.h"

bool vf_sqlite_is_in_use(const vf_destination *destination) {
    if (!(destination->format.traits & VF_FORMAT_SQLITE))
        return false;
    vf_path real; /* journals lie beside the file, not beside a link to it */
    const char *path = vf_file_real_path(destination->path, &real) ? real.text : destination->path;
    return vf_path_exists(CPLSPrintf("%s-wal", path)) ||
           vf_path_exists(CPLSPrintf("%s-journal", path)) || vf_writers_of(path) != VF_WRITERS_NONE;
}

char **vf_sqlite_add_stale(const vf_destination *destination, char **stale) {
    static const char *const endings[] = {"-wal", "-shm", "-journal", NULL};
    if (!(destination->format.traits & VF_FORMAT_SQLITE) || destination->route != VF_ROUTE_NEW)
        return stale;
    for (const char *const *ending = endings; *ending; ending++) {
        const char *path = CPLSPrintf("%s%s", destination->staging.target, *ending);
        if (vf_path_exists(path))
            stale = CSLAddString(stale, vf_path_name(path));
    }
    return stale;
}

/* A staged file is thrown away on any failure, so it needs no journal. */
char **vf_sqlite_make_quick(const vf_destination *destination) {
    char **saved = CPLGetThreadLocalConfigOptions();
    if (!vf_sql_suits(destination, destination->request.layer)) /* that only appends pages */
        vf_gdal_default("OGR_SQLITE_CACHE", "64");
    if (destination->route != VF_ROUTE_TRANSACTION)
        vf_gdal_default("OGR_SQLITE_SYNCHRONOUS", "OFF");
    if (destination->route == VF_ROUTE_NEW)
        vf_gdal_default("OGR_SQLITE_JOURNAL", "MEMORY");
    return saved;
}
