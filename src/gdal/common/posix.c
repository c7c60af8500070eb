#include "gdal/common/posix.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "gdal/common/path.h"

_Static_assert(sizeof(vf_path) > PATH_MAX, "realpath needs this much");

vf_file_state vf_file_state_of(const char *path) {
    struct stat status;
    if (stat(path, &status) != 0)
        return (vf_file_state){VF_FILE_NONE};
    vf_file_kind kind = S_ISREG(status.st_mode)    ? VF_FILE_PLAIN
                        : S_ISDIR(status.st_mode)  ? VF_FILE_FOLDER
                        : S_ISFIFO(status.st_mode) ? VF_FILE_PIPE
                                                   : VF_FILE_DEVICE;
    return (vf_file_state){.kind = kind,
                           .device = status.st_dev,
                           .inode = status.st_ino,
                           .size = (uint64_t)status.st_size,
                           .seconds = status.st_mtim.tv_sec,
                           .nanoseconds = status.st_mtim.tv_nsec};
}

bool vf_file_may_write(const char *path) {
    return access(path, W_OK) == 0;
}

bool vf_file_real_path(const char *path, vf_path *real) {
    return realpath(path, real->text) != NULL;
}

bool vf_file_is_same(const char *a, const char *b) {
    vf_file_state first = vf_file_state_of(a), second = vf_file_state_of(b);
    return first.kind && second.kind && first.device == second.device &&
           first.inode == second.inode;
}

bool vf_file_read_link(const char *path, vf_path *leads_to) {
    ssize_t length = readlink(path, leads_to->text, sizeof leads_to->text - 1);
    leads_to->text[length < 0 ? 0 : length] = '\0';
    return length >= 0;
}

bool vf_file_make_link(const char *leads_to, const char *path) {
    return symlink(leads_to, path) == 0;
}

bool vf_file_make_hard_link(const char *from, const char *to) {
    return linkat(AT_FDCWD, from, AT_FDCWD, to, AT_SYMLINK_FOLLOW) == 0;
}

bool vf_file_move(const char *from, const char *to) {
    return rename(from, to) == 0;
}

bool vf_file_exchange(const char *a, const char *b) {
#ifdef RENAME_EXCHANGE
    return renameat2(AT_FDCWD, a, AT_FDCWD, b, RENAME_EXCHANGE) == 0;
#else
    (void)a, (void)b;
    errno = ENOSYS;
    return false;
#endif
}

bool vf_file_remove(const char *path) {
    return unlink(path) == 0;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk) {
    (void)status, (void)kind, (void)walk;
    (void)remove(path);
    return 0;
}

void vf_remove_tree(const char *path) {
    (void)nftw(path, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

void vf_file_copy_rights(const char *from, const char *to) {
    struct stat old;
    if (stat(from, &old) != 0)
        return;
    int ignored = chown(to, old.st_uid, old.st_gid);
    (void)ignored; /* only root may give a file away */
    (void)chmod(to, old.st_mode & 0777);
}

bool vf_file_sync(const char *path) {
    int file = open(path, O_RDONLY | O_CLOEXEC);
    bool ok = file >= 0 && (fsync(file) == 0 || errno == EINVAL);
    int reason = errno;
    if (file >= 0)
        close(file);
    errno = reason;
    return ok;
}

uint64_t vf_file_size_limit(void) {
    struct rlimit limit;
    return getrlimit(RLIMIT_FSIZE, &limit) == 0 ? limit.rlim_cur : UINT64_MAX;
}

/* Linux grants a read lease only on a file that nobody has open for writing. */
static vf_writers writers_of_file(const char *path) {
    int file = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (file < 0)
        return VF_WRITERS_NONE;
    vf_writers found = VF_WRITERS_UNKNOWN;
#ifdef F_SETLEASE
    /* Whoever opens the file during the lease causes a signal. SIGIO would end the process. */
    if (fcntl(file, F_SETSIG, SIGURG) == 0 && fcntl(file, F_SETLEASE, F_RDLCK) == 0) {
        (void)fcntl(file, F_SETLEASE, F_UNLCK);
        found = VF_WRITERS_NONE;
    } else if (errno == EAGAIN) {
        found = VF_WRITERS_SOME;
    }
#endif
    close(file);
    return found;
}

typedef struct writer_search {
    const char *folder;
    vf_writers most;
} writer_search;

static void add_writers(const char *name, void *user) {
    writer_search *search = user;
    vf_writers own = writers_of_file(vf_path_in(search->folder, name).text);
    search->most = *name != '.' && own > search->most ? own : search->most;
}

vf_writers vf_writers_of(const char *path) {
    if (vf_file_state_of(path).kind != VF_FILE_FOLDER)
        return writers_of_file(path);
    writer_search search = {path, VF_WRITERS_NONE};
    vf_folder_visit(path, add_writers, &search);
    return search.most;
}

bool vf_folder_make_unique(char *path) {
    return mkdtemp(path) != NULL;
}

void vf_folder_visit(const char *path, void (*visit)(const char *name, void *user), void *user) {
    DIR *listing = opendir(path);
    for (struct dirent *entry; listing && (entry = readdir(listing));)
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0)
            visit(entry->d_name, user);
    if (listing)
        closedir(listing);
}

int vf_folder_lock(const char *path) {
    int lock = open(path, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    if (lock < 0 || flock(lock, LOCK_EX | LOCK_NB) == 0)
        return lock;
    close(lock);
    return -1;
}

void vf_folder_unlock(int lock) {
    if (lock >= 0)
        close(lock);
}

long vf_process_id(void) {
    return (long)getpid();
}

char *vf_find_any_case(const char *text, const char *part) {
    return strcasestr(text, part);
}
