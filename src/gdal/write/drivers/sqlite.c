#include "gdal/write/drivers/sqlite.h"

#include <cpl_string.h>

#include "gdal/common/path.h"

bool vf_sqlite_has_journal(const vf_destination *destination) {
    return (destination->format.traits & VF_FORMAT_SQLITE) &&
           (vf_path_exists(CPLSPrintf("%s-wal", destination->path)) ||
            vf_path_exists(CPLSPrintf("%s-journal", destination->path)));
}

/* A staged file is thrown away on any failure, so it needs no journal. */
char **vf_sqlite_make_quick(const vf_destination *destination) {
    char **saved = CPLGetThreadLocalConfigOptions();
    vf_gdal_default("OGR_SQLITE_CACHE", "64");
    if (destination->route != VF_ROUTE_TRANSACTION)
        vf_gdal_default("OGR_SQLITE_SYNCHRONOUS", "OFF");
    if (destination->route == VF_ROUTE_NEW)
        vf_gdal_default("OGR_SQLITE_JOURNAL", "MEMORY");
    return saved;
}
