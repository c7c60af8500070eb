#include "gdal/write/text_file.h"

#include <errno.h>
#include <string.h>

#include "gdal/commit/staging.h"
#include "gdal/common/path.h"
#include "gdal/read/origin.h"

struct vf_text_file {
    vf_run *run;
    char *path;
    vf_staging staging;
    FILE *stream;
};

static bool check(vf_text_file *file, bool overwrite, const vf_origin *const *sources, int count) {
    bool exists = !vf_path_is_device(file->path) && vf_path_exists(file->path);
    if (!vf_staging_begin(file->run, &file->staging, file->path))
        return false;
    for (int i = 0; i < count; i++)
        if (vf_origin_has_file(sources[i], file->path))
            return vf_staging_fail(&file->staging, "it is part of the input; choose another name");
    if (vf_path_is_folder(file->path))
        return vf_staging_fail(&file->staging, "it is a folder");
    if (exists && !overwrite)
        return vf_staging_fail(&file->staging, "it exists; add -overwrite to replace it");
    file->stream = fopen(file->staging.path, "wbe");
    return file->stream || vf_staging_fail(&file->staging, strerror(errno));
}

vf_text_file *vf_text_file_open(vf_run *run, const char *path, bool overwrite,
                                const vf_origin *const *sources, int source_count) {
    vf_text_file *file = VF_NEW(run, vf_text_file, 1);
    if (!file)
        return NULL;
    file->run = run;
    file->path = vf_text_format(run, "%s", path);
    if (file->path && check(file, overwrite, sources, source_count))
        return file;
    vf_text_file_close(file);
    return NULL;
}

FILE *vf_text_file_stream(vf_text_file *file) {
    return file->stream;
}

bool vf_text_file_flush(vf_text_file *file) {
    errno = ENOSPC;
    if (fflush(file->stream) != 0 || ferror(file->stream))
        return vf_staging_fail(&file->staging, strerror(errno));
    return vf_staging_sync(&file->staging);
}

bool vf_text_file_commit(vf_text_file *file) {
    return !vf_failed(file->run) && vf_text_file_flush(file) &&
           vf_staging_commit(&file->staging, NULL);
}

bool vf_text_file_is_copied(const vf_text_file *file) {
    return file->staging.delivery != VF_DELIVERY_SWAP;
}

void vf_text_file_close(vf_text_file *file) {
    if (!file)
        return;
    if (file->stream)
        (void)fclose(file->stream);
    vf_staging_end(&file->staging);
    free(file->path);
    free(file);
}
