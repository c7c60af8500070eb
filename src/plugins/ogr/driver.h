/* The OGR driver's work, in C. register.cpp hands it to GDAL, which has no C API for drivers. */
#ifndef VF_PLUGINS_OGR_DRIVER_H
#define VF_PLUGINS_OGR_DRIVER_H

#include <gdal.h>

#ifdef __cplusplus
extern "C" {
#endif

#define VF_DRIVER_NAME "VOROFIT"
#define VF_DRIVER_PREFIX "VOROFIT:"

/* Sets the driver's metadata, with the open options that ogrinfo --format lists. */
void vf_driver_describe(GDALMajorObjectH driver);

/* A dataset in memory with one layer, the sites of `source`. NULL after a CPLError. */
GDALDatasetH vf_driver_fit(const char *source, char **open_options);

#ifdef __cplusplus
}
#endif

#endif
