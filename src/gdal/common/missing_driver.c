#include "gdal/common/missing_driver.h"

#include <cpl_string.h>
#include <gdal.h>

#include "gdal/common/path.h"

static const char *driver_needed_by(const char *path) {
    static const char *const by_extension[][2] = {
        {"parquet", "Parquet"}, {"geoparquet", "Parquet"}, {"arrow", "Arrow"}, {"arrows", "Arrow"},
        {"feather", "Arrow"},   {"kmz", "LIBKML"},         {"xls", "XLS"},     {"nc", "netCDF"}};
    if (STARTS_WITH_CI(path, "PG:") || STARTS_WITH(path, "postgresql://"))
        return "PostgreSQL";
    for (size_t i = 0; i < sizeof by_extension / sizeof *by_extension; i++)
        if (EQUAL(vf_path_extension(path), by_extension[i][0]))
            return by_extension[i][1];
    return NULL;
}

const char *vf_missing_driver(const char *name, const char *path) {
    const char *driver = name ? name : driver_needed_by(path);
    if (!driver || GDALGetDriverByName(driver))
        return NULL;
    return CPLSPrintf("this GDAL has no %.100s driver; `ogrinfo --formats` lists those that it has",
                      driver);
}
