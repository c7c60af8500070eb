#include "gdal/common/path.h"

#include <cpl_vsi.h>
#include <string.h>

const char *vf_path_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

int vf_path_stem_length(const char *path) {
    const char *dot = strrchr(vf_path_name(path), '.');
    return (int)(dot ? (size_t)(dot - path) : strlen(path));
}

const char *vf_path_extension(const char *path) {
    const char *dot = path + vf_path_stem_length(path);
    return *dot ? dot + 1 : dot;
}

bool vf_path_exists(const char *path) {
    VSIStatBufL status;
    return VSIStatExL(path, &status, VSI_STAT_EXISTS_FLAG) == 0;
}

char *vf_path_sibling(vf_run *run, const char *path, const char *extension) {
    int stem = vf_path_stem_length(path);
    char *sibling = vf_text_format(run, "%.*s.%s", stem, path, extension);
    if (!sibling || vf_path_exists(sibling))
        return sibling;
    for (char *c = sibling + stem; *c; c++)
        if (*c >= 'a' && *c <= 'z')
            *c = (char)(*c - 'a' + 'A');
    if (vf_path_exists(sibling))
        return sibling;
    free(sibling);
    return NULL;
}

bool vf_path_is_folder(const char *path) {
    VSIStatBufL status;
    return VSIStatL(path, &status) == 0 && VSI_ISDIR(status.st_mode);
}
