/* File names, on disk or in GDAL's virtual file systems. */
#ifndef VF_GDAL_COMMON_PATH_H
#define VF_GDAL_COMMON_PATH_H

#include "core/base/text.h"
#include "gdal/common/posix.h"

vf_path vf_path_of(const char *text);
vf_path vf_path_in(const char *folder, const char *name);
vf_path vf_path_folder(const char *path);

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

/* Whether the path is a pipe, a device or standard output, which holds nothing to keep. */
bool vf_path_is_device(const char *path);

/* The local archive that holds a path such as /vsizip/a.zip/b.shp; else the path itself. */
vf_path vf_path_holder(const char *path);

/* Whether two paths name one file, or one lies in the folder or archive that the other names.
 * Neither need exist. */
bool vf_paths_meet(const char *a, const char *b);

#endif
