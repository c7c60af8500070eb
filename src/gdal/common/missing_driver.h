/* Formats that a build of GDAL may lack, so that a message can name that as the cause. */
#ifndef VF_GDAL_COMMON_MISSING_DRIVER_H
#define VF_GDAL_COMMON_MISSING_DRIVER_H

/* "this GDAL has no Parquet driver; ...", for the driver of this name or, if that is NULL, the one
 * that the path needs. NULL if GDAL has it, or if the path tells of none. */
const char *vf_missing_driver(const char *name, const char *path);

#endif
