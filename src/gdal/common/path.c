#include "gdal/common/path.h"

#include <cpl_string.h>
#include <string.h>

vf_path vf_path_of(const char *text) {
    vf_path path;
    (void)CPLStrlcpy(path.text, text, sizeof path.text);
    return path;
}

vf_path vf_path_in(const char *folder, const char *name) {
    vf_path path = vf_path_of(folder);
    (void)CPLStrlcat(path.text, "/", sizeof path.text);
    (void)CPLStrlcat(path.text, name, sizeof path.text);
    return path;
}

vf_path vf_path_folder(const char *path) {
    vf_path folder = vf_path_of(path);
    char *slash = strrchr(folder.text, '/');
    if (!slash)
        return vf_path_of(".");
    slash[slash == folder.text] = '\0';
    return folder;
}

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

bool vf_path_is_device(const char *path) {
    vf_file_kind kind = vf_file_state_of(path).kind;
    return kind == VF_FILE_PIPE || kind == VF_FILE_DEVICE || STARTS_WITH(path, "/vsistdout") ||
           STARTS_WITH(path, "/dev/std") || STARTS_WITH(path, "/dev/fd/");
}

/* The path as if its archives were folders: a.zip/b.shp for /vsizip/{a.zip}/b.shp. */
static vf_path unpacked(const char *path) {
    static const char *const archives[] = {"/vsizip/", "/vsigzip/", "/vsitar/", "/vsi7z/",
                                           "/vsirar/"};
    for (size_t i = 0; i < sizeof archives / sizeof *archives; i++) {
        if (!STARTS_WITH(path, archives[i]))
            continue;
        const char *rest = path + strlen(archives[i]);
        vf_path inner = unpacked(
            STARTS_WITH(rest, "vsi") && strchr(rest, '/') ? rest - 1 : rest + (*rest == '{'));
        char *brace = *rest == '{' ? strchr(inner.text, '}') : NULL;
        if (brace)
            memmove(brace, brace + 1, strlen(brace));
        return inner;
    }
    return vf_path_of(path);
}

vf_path vf_path_holder(const char *path) {
    vf_path file = unpacked(path);
    if (strcmp(file.text, path) == 0)
        return file;
    for (char *cut = file.text + strlen(file.text); cut; cut = strrchr(file.text, '/')) {
        *cut = '\0';
        if (vf_file_state_of(file.text).kind == VF_FILE_PLAIN)
            return file;
    }
    return vf_path_of(path);
}

/* The real path of the part that exists, and then the rest. */
static vf_path resolved(const char *path) {
    vf_path start = vf_path_of(path), real;
    for (char *cut = start.text + strlen(start.text); cut; cut = strrchr(start.text, '/')) {
        *cut = '\0';
        if (vf_file_real_path(start.text, &real))
            return vf_path_in(real.text, path + (cut - start.text) + (path[cut - start.text] != 0));
    }
    return *path != '/' && vf_file_real_path(".", &real) ? vf_path_in(real.text, path)
                                                         : vf_path_of(path);
}

static bool lies_in(const char *path, const char *place) {
    size_t length = strlen(place);
    length -= length > 0 && place[length - 1] == '/';
    return strncmp(path, place, length) == 0 && (!path[length] || path[length] == '/');
}

bool vf_paths_meet(const char *a, const char *b) {
    vf_path first = resolved(unpacked(a).text), second = resolved(unpacked(b).text);
    return lies_in(first.text, second.text) || lies_in(second.text, first.text) ||
           vf_file_is_same(a, b);
}
