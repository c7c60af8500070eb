#include "gdal/commit/staging.h"

#include <cpl_string.h>
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <string.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <unistd.h>

#include "core/base/text.h"
#include "gdal/commit/swap.h"
#include "gdal/common/path.h"

#define HIDDEN_MARK ".vorofit-"
#define PREFIX_SIZE 128
#define COPY_BLOCK (1 << 20)
#define SPARE_ROOM 8192

bool vf_staging_fail(vf_staging *staging, const char *reason) {
    return vf_fail(staging->run, VOROFIT_ERROR_OUTPUT, "cannot write '%s': %s", staging->shown.text,
                   reason);
}

static bool fail_by_errno(vf_staging *staging) {
    return vf_staging_fail(staging, strerror(errno));
}

bool vf_path_is_device(const char *path) {
    struct stat status;
    if (STARTS_WITH(path, "/vsistdout") || STARTS_WITH(path, "/dev/std") ||
        STARTS_WITH(path, "/dev/fd/"))
        return true;
    return stat(path, &status) == 0 && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode);
}

/* Follows a link to the real file, unless it is one that an unfinished swap left. */
static void resolve(const char *destination, char target[PATH_MAX]) {
    struct stat status;
    if (lstat(destination, &status) != 0 || !S_ISLNK(status.st_mode) ||
        !realpath(destination, target) || strstr(target, HIDDEN_MARK))
        (void)snprintf(target, PATH_MAX, "%s", destination);
    for (size_t length = strlen(target); length > 1 && target[length - 1] == '/';)
        target[--length] = '\0';
}

static void folder_of(const char *path, char folder[PATH_MAX]) {
    int length = (int)(vf_path_name(path) - path);
    (void)snprintf(folder, PATH_MAX, "%.*s", length > 1 ? length - 1 : 1, length ? path : ".");
}

static bool identify(const char *path, char target[PATH_MAX], struct stat *folder_status) {
    char folder[PATH_MAX];
    resolve(path, target);
    folder_of(target, folder);
    return stat(folder, folder_status) == 0;
}

bool vf_paths_meet(const char *a, const char *b) {
    char first[PATH_MAX], second[PATH_MAX];
    struct stat first_folder, second_folder;
    if (vf_path_is_device(a))
        return false;
    if (!identify(a, first, &first_folder) || !identify(b, second, &second_folder))
        return strcmp(a, b) == 0;
    return first_folder.st_dev == second_folder.st_dev &&
           first_folder.st_ino == second_folder.st_ino &&
           strcmp(vf_path_name(first), vf_path_name(second)) == 0;
}

static const char *temporary_folder(void) {
    const char *folder = getenv("TMPDIR");
    return folder && *folder ? folder : "/tmp";
}

static bool is_stream(const char *path) {
    return STARTS_WITH(path, "/vsi") || vf_path_is_device(path);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk) {
    (void)status, (void)kind, (void)walk;
    (void)remove(path);
    return 0;
}

void vf_remove_tree(const char *path) {
    (void)nftw(path, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

/* Without dots: GDAL would take a folder with ".zip" in its name for the archive. */
static size_t hidden_prefix(const char *target, char prefix[PREFIX_SIZE]) {
    (void)snprintf(prefix, PREFIX_SIZE, HIDDEN_MARK "%.100s-", vf_path_name(target));
    for (char *dot = prefix; (dot = strchr(dot + 1, '.'));)
        *dot = '_';
    return strlen(prefix);
}

static void sweep_one(const char *hidden, bool even_if_locked) {
    int lock = open(hidden, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    if (lock < 0)
        return;
    if ((even_if_locked || flock(lock, LOCK_EX | LOCK_NB) == 0) && !vf_swap_depends_on(hidden))
        vf_remove_tree(hidden);
    close(lock);
}

void vf_staging_sweep(const char *destination, bool own) {
    char target[PATH_MAX], folder[PATH_MAX], prefix[PREFIX_SIZE], hidden[PATH_MAX + NAME_MAX + 2];
    resolve(destination, target);
    folder_of(target, folder);
    if (is_stream(destination))
        (void)snprintf(folder, sizeof folder, "%s", temporary_folder());
    size_t length = hidden_prefix(target, prefix);
    DIR *listing = opendir(folder);
    for (struct dirent *entry; listing && (entry = readdir(listing));) {
        if (strncmp(entry->d_name, prefix, length) != 0)
            continue;
        bool is_own = strtol(entry->d_name + length, NULL, 10) == getpid();
        (void)snprintf(hidden, sizeof hidden, "%s/%s", folder, entry->d_name);
        sweep_one(hidden, own && is_own);
    }
    if (listing)
        closedir(listing);
}

static bool make_hidden(vf_staging *staging) {
    const char *name = vf_path_name(staging->target);
    char prefix[PREFIX_SIZE];
    hidden_prefix(staging->target, prefix);
    char *hidden = vf_text_format(staging->run, "%s/%s%ld-XXXXXX",
                                  staging->is_stream ? temporary_folder() : staging->folder, prefix,
                                  (long)getpid());
    if (!hidden)
        return false;
    if (!mkdtemp(hidden)) {
        int reason = errno;
        free(hidden);
        bool missing = reason == ENOENT && access(staging->folder, F_OK) != 0;
        return vf_staging_fail(
            staging, missing ? "its folder does not exist"
                             : CPLSPrintf("its folder takes no new file (%s)", strerror(reason)));
    }
    staging->hidden = hidden;
    staging->lock = open(hidden, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (staging->lock >= 0)
        (void)flock(staging->lock, LOCK_EX | LOCK_NB);
    staging->files = vf_text_format(staging->run, "%s/" VF_SWAP_NEW, hidden);
    staging->path =
        staging->files ? vf_text_format(staging->run, "%s/%s", staging->files, name) : NULL;
    return staging->path && (mkdir(staging->files, 0777) == 0 || fail_by_errno(staging));
}

bool vf_staging_begin(vf_run *run, vf_staging *staging, const char *destination) {
    char target[PATH_MAX], folder[PATH_MAX];
    *staging = (vf_staging){.run = run, .shown = vf_show(destination), .lock = -1};
    if (strlen(destination) >= PATH_MAX)
        return vf_staging_fail(staging, strerror(ENAMETOOLONG));
    staging->is_stream = is_stream(destination);
    if (staging->is_stream)
        (void)snprintf(target, sizeof target, "%s",
                       STARTS_WITH(destination, "/vsistdout") ? "/vsistdout/sites" : destination);
    else
        resolve(destination, target);
    folder_of(target, folder);
    staging->target = vf_text_format(run, "%s", target);
    staging->folder = vf_text_format(run, "%s", folder);
    if (!staging->target || !staging->folder)
        return false;
    if (!*vf_path_name(target))
        return vf_staging_fail(staging, "it names no file");
    if (!staging->is_stream && access(target, W_OK) != 0 && errno != ENOENT)
        return fail_by_errno(staging);
    vf_staging_sweep(destination, false);
    return make_hidden(staging);
}

static bool copy_bytes(vf_staging *staging, VSILFILE *from, VSILFILE *to) {
    char *block = VF_NEW(staging->run, char, COPY_BLOCK);
    size_t size = COPY_BLOCK;
    while (block && size == COPY_BLOCK && vf_poll(staging->run)) {
        size = VSIFReadL(block, 1, COPY_BLOCK, from);
        if ((size < COPY_BLOCK && !VSIFEofL(from)) || VSIFWriteL(block, 1, size, to) != size)
            vf_staging_fail(staging, vf_gdal_reason(strerror(errno)));
    }
    free(block);
    return !vf_failed(staging->run);
}

static bool copy_file(vf_staging *staging, const char *from_path, const char *to_path) {
    CPLErrorReset();
    VSILFILE *from = VSIFOpenL(from_path, "rb");
    VSILFILE *to = from ? VSIFOpenExL(to_path, "wb", TRUE) : NULL;
    bool copied = to ? copy_bytes(staging, from, to)
                     : vf_staging_fail(staging, vf_gdal_reason(strerror(errno)));
    if (to && VSIFCloseL(to) != 0)
        copied = vf_staging_fail(staging, vf_gdal_reason(strerror(errno)));
    if (from)
        VSIFCloseL(from);
    return copied;
}

static bool copy_tree(vf_staging *staging, const char *from, const char *to) {
    VSIStatBufL status;
    if (VSIStatL(from, &status) != 0 || !VSI_ISDIR(status.st_mode))
        return copy_file(staging, from, to);
    (void)VSIMkdir(to, 0777);
    char **names = VSIReadDir(from);
    for (char **name = names; name && *name && !vf_failed(staging->run); name++) {
        if (strcmp(*name, ".") == 0 || strcmp(*name, "..") == 0)
            continue;
        char *inner_from = vf_text_format(staging->run, "%s/%s", from, *name);
        char *inner_to = vf_text_format(staging->run, "%s/%s", to, *name);
        if (inner_from && inner_to)
            copy_tree(staging, inner_from, inner_to);
        free(inner_from);
        free(inner_to);
    }
    CSLDestroy(names);
    return !vf_failed(staging->run);
}

bool vf_staging_copy_target(vf_staging *staging) {
    staging->has_seen = stat(staging->target, &staging->seen) == 0;
    return copy_tree(staging, staging->target, staging->path);
}

/* It allocates nothing, since it may run when another output is already committed. */
static bool sync_file(vf_staging *staging, const char *name) {
    char path[sizeof VF_SWAP_NEW + NAME_MAX + 1];
    (void)snprintf(path, sizeof path, VF_SWAP_NEW "/%s", name);
    int file = openat(staging->lock, path, O_RDONLY | O_CLOEXEC);
    struct stat status;
    struct rlimit limit;
    if (file < 0 || fstat(file, &status) != 0 ||
        (!staging->is_stream && fsync(file) != 0 && errno != EINVAL))
        fail_by_errno(staging);
    else if (S_ISREG(status.st_mode) && getrlimit(RLIMIT_FSIZE, &limit) == 0 &&
             (rlim_t)status.st_size >= limit.rlim_cur)
        vf_staging_fail(staging, strerror(EFBIG));
    if (file >= 0)
        close(file);
    return !vf_failed(staging->run);
}

/* Some of GDAL's drivers ignore a failed write. If one did, the disk is still full. */
static bool has_room(vf_staging *staging) {
    static const char zeros[SPARE_ROOM];
    int probe = openat(staging->lock, "room", O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    struct rlimit limit;
    size_t size =
        getrlimit(RLIMIT_FSIZE, &limit) == 0 && limit.rlim_cur < SPARE_ROOM ? 0 : SPARE_ROOM;
    errno = probe < 0 ? errno : ENOSPC;
    bool room =
        (probe >= 0 && write(probe, zeros, size) == (ssize_t)size) || fail_by_errno(staging);
    if (probe >= 0)
        close(probe);
    (void)unlinkat(staging->lock, "room", 0);
    return room;
}

bool vf_staging_sync(vf_staging *staging) {
    char **names = VSIReadDirRecursive(staging->files);
    bool ok = names || vf_staging_fail(staging, vf_gdal_reason("the format wrote no file"));
    for (char **name = names; ok && *name; name++)
        ok = sync_file(staging, *name);
    CSLDestroy(names);
    return ok && has_room(staging);
}

static char **staged_names(const vf_staging *staging) {
    char **all = VSIReadDir(staging->files), **names = NULL;
    for (char **name = all; name && *name; name++)
        if (strcmp(*name, ".") != 0 && strcmp(*name, "..") != 0)
            names = CSLAddString(names, *name);
    CSLDestroy(all);
    return names;
}

static bool stream_out(vf_staging *staging, char **names) {
    bool is_stdout = STARTS_WITH(staging->target, "/vsistdout");
    if (is_stdout || vf_path_is_device(staging->target))
        return copy_file(staging, staging->path, is_stdout ? "/vsistdout/" : staging->target);
    for (char **name = names; *name && !vf_failed(staging->run); name++) {
        char *from = vf_text_format(staging->run, "%s/%s", staging->files, *name);
        char *to = vf_text_format(staging->run, "%s/%s", staging->folder, *name);
        if (from && to)
            copy_tree(staging, from, to);
        free(from);
        free(to);
    }
    return !vf_failed(staging->run);
}

static bool target_is_as_seen(const vf_staging *staging) {
    struct stat now;
    const struct stat *seen = &staging->seen;
    return !staging->has_seen ||
           (stat(staging->target, &now) == 0 && now.st_ino == seen->st_ino &&
            now.st_size == seen->st_size && now.st_mtim.tv_sec == seen->st_mtim.tv_sec &&
            now.st_mtim.tv_nsec == seen->st_mtim.tv_nsec);
}

bool vf_staging_check_target(vf_staging *staging) {
    return target_is_as_seen(staging) ||
           vf_staging_fail(staging, "another program changed it meanwhile; run again");
}

bool vf_staging_commit(vf_staging *staging, char **stale) {
    if (!vf_staging_check_target(staging))
        return false;
    char **names = staged_names(staging);
    bool done;
    if (!names)
        done = vf_staging_fail(staging, "nothing was written");
    else if (staging->is_stream)
        done = stream_out(staging, names);
    else
        done =
            vf_swap_files(staging->hidden, staging->folder, names, stale) || fail_by_errno(staging);
    CSLDestroy(names);
    if (done)
        vf_staging_sweep(staging->target, false);
    return done;
}

void vf_staging_end(vf_staging *staging) {
    if (staging->hidden) {
        if (!vf_swap_depends_on(staging->hidden))
            vf_remove_tree(staging->hidden);
        if (staging->lock >= 0)
            close(staging->lock);
    }
    free(staging->target);
    free(staging->folder);
    free(staging->hidden);
    free(staging->files);
    free(staging->path);
    *staging = (vf_staging){0};
}
