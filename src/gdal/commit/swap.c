/* One rename replaces one file. For several, each first becomes a symbolic link to
 * hidden/current/NAME, where `current` leads to the old files. One rename then turns `current` to
 * the new files, and the links are replaced by what they lead to. */
#include "gdal/commit/swap.h"

#include <cpl_string.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/base/text.h"
#include "gdal/common/path.h"

#define OLD "old"
#define CURRENT "current"
#define NEXT "next" /* each entry is made under this name, then renamed */

typedef struct swap {
    int hidden, folder;
    const char *hidden_name;
} swap;

typedef struct inner_path {
    char text[3 * NAME_MAX];
} inner_path;

static inner_path inside(const char *folder, const char *name) {
    inner_path path;
    (void)snprintf(path.text, sizeof path.text, "%.300s/%.300s", folder, name);
    return path;
}

static void keep_permissions(const swap *job, const char *name) {
    struct stat old;
    if (fstatat(job->folder, name, &old, 0) != 0)
        return;
    inner_path staged = inside(VF_SWAP_NEW, name);
    int ignored = fchownat(job->hidden, staged.text, old.st_uid, old.st_gid, 0);
    (void)ignored; /* only root may give a file away */
    (void)fchmodat(job->hidden, staged.text, old.st_mode & 0777, 0);
}

static bool move_one(const swap *job, const char *name) {
    inner_path staged = inside(VF_SWAP_NEW, name);
    if (renameat(job->hidden, staged.text, job->folder, name) == 0)
        return true;
    if (errno != ENOTEMPTY && errno != EEXIST)
        return false;
#ifdef RENAME_EXCHANGE /* a folder, such as a file geodatabase */
    if (renameat2(job->hidden, staged.text, job->folder, name, RENAME_EXCHANGE) == 0)
        return true;
#endif
    if (renameat(job->folder, name, job->hidden, OLD) != 0)
        return false;
    if (renameat(job->hidden, staged.text, job->folder, name) == 0)
        return true;
    int reason = errno;
    (void)renameat(job->hidden, OLD, job->folder, name);
    errno = reason;
    return false;
}

/* Without links, the best is to be quick. */
static bool move_each(const swap *job, char **names, char **stale) {
    for (char **name = stale; name && *name; name++)
        (void)unlinkat(job->folder, *name, 0);
    for (char **name = names; *name; name++)
        if (!move_one(job, *name))
            return false;
    return true;
}

static bool put_link(const swap *job, const char *leads_to, int folder, const char *name) {
    (void)unlinkat(job->hidden, NEXT, 0);
    return symlinkat(leads_to, job->hidden, NEXT) == 0 &&
           renameat(job->hidden, NEXT, folder, name) == 0;
}

/* Changes nothing outside the hidden folder, so failing here is harmless. */
static bool keep_old(const swap *job, char **all) {
    if (mkdirat(job->hidden, OLD, 0777) != 0)
        return false;
    for (char **name = all; *name; name++)
        if (linkat(job->folder, *name, job->hidden, inside(OLD, *name).text, AT_SYMLINK_FOLLOW) !=
                0 &&
            errno != ENOENT)
            return false;
    return put_link(job, OLD, job->hidden, CURRENT);
}

/* Makes each name the file of that name in `side`, or removes it if there is none. */
static bool settle(const swap *job, char **all, const char *side) {
    bool ok = true;
    for (char **name = all; *name; name++) {
        (void)unlinkat(job->hidden, NEXT, 0);
        if (linkat(job->hidden, inside(side, *name).text, job->hidden, NEXT, 0) == 0)
            ok = renameat(job->hidden, NEXT, job->folder, *name) == 0 && ok;
        else
            ok = errno == ENOENT && (unlinkat(job->folder, *name, 0) == 0 || errno == ENOENT) && ok;
    }
    return ok;
}

static bool move_together(const swap *job, char **all) {
    inner_path current = inside(job->hidden_name, CURRENT);
    bool ok = true;
    for (char **name = all; ok && *name; name++)
        ok = put_link(job, inside(current.text, *name).text, job->folder, *name);
    ok = ok && put_link(job, VF_SWAP_NEW, job->hidden, CURRENT);
    int reason = errno;
    /* If this fails the links stay, and they read right. */
    (void)settle(job, all, ok ? VF_SWAP_NEW : OLD);
    errno = reason;
    return ok;
}

bool vf_swap_files(const char *hidden, const char *folder, char **names, char **stale) {
    int flags = O_RDONLY | O_DIRECTORY | O_CLOEXEC;
    swap job = {open(hidden, flags), open(folder, flags), vf_path_name(hidden)};
    char **all = CSLInsertStrings(CSLDuplicate(names), -1, stale);
    bool ok = job.hidden >= 0 && job.folder >= 0;
    for (char **name = names; ok && *name; name++)
        keep_permissions(&job, *name);
    if (ok)
        ok = all[1] && keep_old(&job, all) ? move_together(&job, all)
                                           : move_each(&job, names, stale);
    int reason = errno;
    if (job.folder >= 0) {
        (void)fsync(job.folder);
        close(job.folder);
    }
    if (job.hidden >= 0)
        close(job.hidden);
    CSLDestroy(all);
    errno = reason;
    return ok;
}

bool vf_swap_depends_on(const char *hidden) {
    char path[PATH_MAX + NAME_MAX + 16], link[2 * NAME_MAX];
    (void)snprintf(path, sizeof path, "%s/" CURRENT, hidden);
    char **names = access(path, F_OK) == 0 ? VSIReadDir(path) : NULL;
    const char *own_name = vf_path_name(hidden);
    bool found = false;
    for (char **name = names; name && *name && !found; name++) {
        (void)snprintf(path, sizeof path, "%s/../%s", hidden, *name);
        ssize_t size = readlink(path, link, sizeof link);
        found = size > (ssize_t)strlen(own_name) && strncmp(link, own_name, strlen(own_name)) == 0;
    }
    CSLDestroy(names);
    return found;
}
