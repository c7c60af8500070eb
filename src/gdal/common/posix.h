/* All that the layers' code needs from POSIX: what GDAL's file functions do not tell or do. Paths
 * are local ones. A function that fails sets errno. */
#ifndef VF_GDAL_COMMON_POSIX_H
#define VF_GDAL_COMMON_POSIX_H

#include <stdbool.h>
#include <stdint.h>

/* A path by value, so that a commit allocates nothing. Linux takes none of over 4,096 bytes, so
 * one that is cut short here names no file. */
typedef struct vf_path {
    char text[4608];
} vf_path;

typedef enum vf_file_kind {
    VF_FILE_NONE,
    VF_FILE_PLAIN,
    VF_FILE_FOLDER,
    VF_FILE_PIPE,
    VF_FILE_DEVICE
} vf_file_kind;

typedef struct vf_file_state {
    vf_file_kind kind;
    uint64_t device, inode, size;
    int64_t seconds, nanoseconds; /* of the last change */
} vf_file_state;

/* These follow links. */
vf_file_state vf_file_state_of(const char *path);
bool vf_file_may_write(const char *path);
bool vf_file_real_path(const char *path, vf_path *real);
/* Whether two paths lead to one file that exists. */
bool vf_file_is_same(const char *a, const char *b);

/* False if it is no symbolic link. */
bool vf_file_read_link(const char *path, vf_path *leads_to);
bool vf_file_make_link(const char *leads_to, const char *path);
bool vf_file_make_hard_link(const char *from, const char *to);

/* Each is one step. Few file systems can exchange. */
bool vf_file_move(const char *from, const char *to);
bool vf_file_exchange(const char *a, const char *b);

/* Not a folder, and not what a link leads to. */
bool vf_file_remove(const char *path);
/* A file, or a folder with all that it holds. Links are not followed. */
void vf_remove_tree(const char *path);

/* The owner and the permissions, as far as we may. */
void vf_file_copy_rights(const char *from, const char *to);
/* Waits until a file, or a folder's list of names, is on disk. */
bool vf_file_sync(const char *path);
/* The size at which this process's writes fail. */
uint64_t vf_file_size_limit(void);

typedef enum vf_writers {
    VF_WRITERS_NONE,
    VF_WRITERS_UNKNOWN, /* another user's file, or a system that does not tell */
    VF_WRITERS_SOME
} vf_writers;

/* Whether some program has the file, or one in the folder, open for writing. If the file were
 * replaced, that program would go on with the old one, and lose its work. */
vf_writers vf_writers_of(const char *path);

/* Makes a private folder, with letters of its own in place of the path's final XXXXXX. */
bool vf_folder_make_unique(char *path);
/* Calls `visit` with each name but "." and "..". It works with little memory left. */
void vf_folder_visit(const char *path, void (*visit)(const char *name, void *user), void *user);

/* A lock lasts until it is given back or the process dies. It is below 0 if it was not to be had.
 */
int vf_folder_lock(const char *path);
void vf_folder_unlock(int lock);

long vf_process_id(void);

/* strstr, whatever the case of the letters. */
char *vf_find_any_case(const char *text, const char *part);

#endif
