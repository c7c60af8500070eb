#include "gdal/commit/staging.h"

#include <cpl_string.h>
#include <errno.h>
#include <string.h>

#define HIDDEN_MARK ".vorofit-"
#define BACKUPS "backups"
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

static vf_delivery delivery_to(const char *destination) {
    return vf_path_is_device(destination)     ? VF_DELIVERY_PIPE
           : STARTS_WITH(destination, "/vsi") ? VF_DELIVERY_COPY
                                              : VF_DELIVERY_SWAP;
}

/* Follows a link to the real file, unless it is one that an unfinished swap left. */
vf_path vf_staging_target(const char *destination) {
    vf_path target;
    if (delivery_to(destination) != VF_DELIVERY_SWAP)
        return vf_path_of(STARTS_WITH(destination, "/vsistdout") ? "/vsistdout/sites"
                                                                 : destination);
    if (!vf_file_read_link(destination, &target) || !vf_file_real_path(destination, &target) ||
        strstr(target.text, HIDDEN_MARK))
        target = vf_path_of(destination);
    for (size_t length = strlen(target.text); length > 1 && target.text[length - 1] == '/';)
        target.text[--length] = '\0';
    return target;
}

/* ---- Hidden folders ---- */

/* Where those of a destination lie, and how their names start. */
typedef struct hiding_place {
    vf_path folder;
    char prefix[PREFIX_SIZE];
    bool sweeps_own;
} hiding_place;

static hiding_place hiding_place_of(const char *destination) {
    vf_path target = vf_staging_target(destination);
    const char *temporary = getenv("TMPDIR");
    hiding_place place = {.folder = delivery_to(destination) == VF_DELIVERY_SWAP
                                        ? vf_path_folder(target.text)
                                        : vf_path_of(temporary && *temporary ? temporary : "/tmp")};
    (void)snprintf(place.prefix, PREFIX_SIZE, HIDDEN_MARK "%.100s-", vf_path_name(target.text));
    /* Without dots: GDAL would take a folder with ".zip" in its name for the archive. */
    for (char *dot = place.prefix; (dot = strchr(dot + 1, '.'));)
        *dot = '_';
    return place;
}

static void sweep_one(const char *name, void *user) {
    const hiding_place *place = user;
    if (!STARTS_WITH(name, place->prefix))
        return;
    bool is_own = strtol(name + strlen(place->prefix), NULL, 10) == vf_process_id();
    vf_path hidden = vf_path_in(place->folder.text, name);
    int lock = vf_folder_lock(hidden.text);
    if ((lock >= 0 || (is_own && place->sweeps_own)) && !vf_swap_depends_on(hidden.text))
        vf_remove_tree(hidden.text);
    vf_folder_unlock(lock);
}

void vf_staging_sweep(const char *destination, bool own) {
    hiding_place place = hiding_place_of(destination);
    place.sweeps_own = own;
    vf_folder_visit(place.folder.text, sweep_one, &place);
}

static bool make_hidden(vf_staging *staging, const char *destination) {
    hiding_place place = hiding_place_of(destination);
    char *hidden = vf_text_format(staging->run, "%s/%s%ld-XXXXXX", place.folder.text, place.prefix,
                                  vf_process_id());
    if (!hidden)
        return false;
    if (!vf_folder_make_unique(hidden)) {
        int reason = errno;
        free(hidden);
        bool missing = reason == ENOENT && !vf_file_state_of(staging->folder).kind;
        return vf_staging_fail(
            staging, missing ? "its folder does not exist"
                             : CPLSPrintf("its folder takes no new file (%s)", strerror(reason)));
    }
    staging->hidden = hidden;
    staging->lock = vf_folder_lock(hidden);
    staging->files = vf_text_format(staging->run, "%s/" VF_SWAP_NEW, hidden);
    staging->path = staging->files ? vf_text_format(staging->run, "%s/%s", staging->files,
                                                    vf_path_name(staging->target))
                                   : NULL;
    return staging->path && (VSIMkdir(staging->files, 0777) == 0 || fail_by_errno(staging));
}

bool vf_staging_begin(vf_run *run, vf_staging *staging, const char *destination) {
    vf_path target = vf_staging_target(destination);
    *staging = (vf_staging){.run = run,
                            .shown = vf_show(destination),
                            .delivery = delivery_to(destination),
                            .target = vf_text_format(run, "%s", target.text),
                            .folder = vf_text_format(run, "%s", vf_path_folder(target.text).text),
                            .lock = -1};
    if (!staging->target || !staging->folder)
        return false;
    if (strlen(destination) >= sizeof target.text)
        return vf_staging_fail(staging, strerror(ENAMETOOLONG));
    if (!*vf_path_name(target.text))
        return vf_staging_fail(staging, "it names no file");
    if (staging->delivery == VF_DELIVERY_SWAP && !vf_file_may_write(target.text) && errno != ENOENT)
        return fail_by_errno(staging);
    vf_staging_sweep(destination, false);
    return make_hidden(staging, destination);
}

void vf_staging_end(vf_staging *staging) {
    if (staging->hidden) {
        if (!vf_swap_depends_on(staging->hidden))
            vf_remove_tree(staging->hidden);
        vf_folder_unlock(staging->lock);
    }
    if (staging->swap.names) /* links into an earlier hidden folder may be gone now */
        vf_staging_sweep(staging->target, false);
    CSLDestroy(staging->swap.names);
    free(staging->target);
    free(staging->folder);
    free(staging->hidden);
    free(staging->files);
    free(staging->path);
    *staging = (vf_staging){0};
}

/* ---- Copying ---- */

static char **names_in(const char *folder) {
    char **all = VSIReadDir(folder), **names = NULL;
    for (char **name = all; name && *name; name++)
        if (strcmp(*name, ".") != 0 && strcmp(*name, "..") != 0)
            names = CSLAddString(names, *name);
    CSLDestroy(all);
    return names;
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
    if (!vf_path_is_folder(from))
        return copy_file(staging, from, to);
    (void)VSIMkdir(to, 0777);
    char **names = names_in(from);
    for (char **name = names; name && *name && !vf_failed(staging->run); name++)
        copy_tree(staging, vf_path_in(from, *name).text, vf_path_in(to, *name).text);
    CSLDestroy(names);
    return !vf_failed(staging->run);
}

bool vf_staging_copy_target(vf_staging *staging) {
    staging->seen = vf_file_state_of(staging->target);
    return copy_tree(staging, staging->target, staging->path);
}

/* ---- Committing ---- */

static bool sync_file(vf_staging *staging, const char *name) {
    vf_path path = vf_path_in(staging->files, name);
    vf_file_state state = vf_file_state_of(path.text);
    if (staging->delivery == VF_DELIVERY_SWAP && !vf_file_sync(path.text))
        return fail_by_errno(staging);
    return state.kind != VF_FILE_PLAIN || state.size < vf_file_size_limit() ||
           vf_staging_fail(staging, strerror(EFBIG));
}

/* Some of GDAL's drivers ignore a failed write. If one did, the disk is still full. */
static bool has_room(vf_staging *staging) {
    static const char zeros[SPARE_ROOM];
    size_t size = vf_file_size_limit() < SPARE_ROOM ? 0 : SPARE_ROOM;
    vf_path path = vf_path_in(staging->hidden, "room");
    VSILFILE *probe = VSIFOpenL(path.text, "wb");
    bool is_written = probe && VSIFWriteL(zeros, 1, size, probe) == size;
    bool room = (probe && VSIFCloseL(probe) == 0 && is_written) || fail_by_errno(staging);
    (void)vf_file_remove(path.text);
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

char **vf_staging_names(const vf_staging *staging) {
    return names_in(staging->files);
}

/* What a copy to a /vsi path changes: the file there, or the local archive that holds it. */
static vf_path changed_by_copy(const vf_staging *staging, const char *name) {
    return vf_path_holder(vf_path_in(staging->folder, name).text);
}

static vf_path backup_of(const vf_staging *staging, const char *path) {
    return vf_path_in(vf_path_in(staging->hidden, BACKUPS).text, vf_path_name(path));
}

static bool back_up(vf_staging *staging) {
    (void)VSIMkdir(vf_path_in(staging->hidden, BACKUPS).text, 0777);
    for (char **name = staging->swap.names; *name && !vf_failed(staging->run); name++) {
        vf_path path = changed_by_copy(staging, *name), backup = backup_of(staging, path.text);
        if (vf_path_exists(path.text) && !vf_path_exists(backup.text))
            copy_tree(staging, path.text, backup.text);
    }
    return !vf_failed(staging->run);
}

static bool restore_backups(const vf_staging *failed) {
    vf_run run; /* the caller's has failed, and would stop a copy */
    vf_run_init(&run, NULL, 1);
    vf_staging staging = *failed;
    staging.run = &run;
    for (char **name = staging.swap.names; *name; name++) {
        vf_path path = changed_by_copy(&staging, *name), backup = backup_of(&staging, path.text);
        if (vf_path_is_folder(path.text))
            (void)VSIRmdirRecursive(path.text);
        if (vf_path_exists(backup.text))
            copy_tree(&staging, backup.text, path.text);
        else
            (void)VSIUnlink(path.text);
    }
    return !vf_failed(&run);
}

static bool copy_out(vf_staging *staging) {
    if (!back_up(staging))
        return false;
    for (char **name = staging->swap.names; *name && !vf_failed(staging->run); name++)
        copy_tree(staging, vf_path_in(staging->files, *name).text,
                  vf_path_in(staging->folder, *name).text);
    if (vf_failed(staging->run))
        vf_staging_undo(staging);
    return !vf_failed(staging->run);
}

static bool target_is_as_seen(const vf_staging *staging) {
    vf_file_state now = vf_file_state_of(staging->target), seen = staging->seen;
    return !seen.kind || (now.inode == seen.inode && now.size == seen.size &&
                          now.seconds == seen.seconds && now.nanoseconds == seen.nanoseconds);
}

bool vf_staging_commit(vf_staging *staging, char **stale) {
    if (!target_is_as_seen(staging))
        return vf_staging_fail(staging, "another program changed it meanwhile; run again");
    vf_swap *swap = &staging->swap;
    *swap = (vf_swap){staging->hidden, staging->folder, .names = vf_staging_names(staging)};
    if (!swap->names)
        return vf_staging_fail(staging, "nothing was written");
    if (staging->delivery == VF_DELIVERY_PIPE)
        return copy_file(staging, staging->path,
                         STARTS_WITH(staging->target, "/vsistdout") ? "/vsistdout/"
                                                                    : staging->target);
    if (staging->delivery == VF_DELIVERY_COPY)
        return copy_out(staging);
    swap->names = CSLInsertStrings(swap->names, -1, stale);
    return vf_swap_files(swap) || fail_by_errno(staging);
}

void vf_staging_undo(vf_staging *staging) {
    if (staging->delivery == VF_DELIVERY_SWAP
            ? !vf_swap_undo(&staging->swap)
            : staging->delivery == VF_DELIVERY_COPY && !restore_backups(staging))
        vf_notice(staging->run, "'%s' could not be put back as it was", staging->shown.text);
}
