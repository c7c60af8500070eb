/* File names, on disk or in GDAL's virtual file systems. */
#ifndef VF_GDAL_COMMON_PATH_H
#define VF_GDAL_COMMON_PATH_H

#include "core/base/text.h"

/* The last component of a path, and its extension without the dot ("" if it has none). */
const char *vf_path_name(const char *path);
const char *vf_path_extension(const char *path);
/* The length of the path up to the dot of its extension. */
int vf_path_stem_length(const char *path);

/* The file beside `path` with another extension, in either letter case, to release with free().
 * NULL if there is none, or if memory runs out. */
char *vf_path_sibling(vf_run *run, const char *path, const char *extension);
bool vf_path_exists(const char *path);
bool vf_path_is_folder(const char *path);

#endif
