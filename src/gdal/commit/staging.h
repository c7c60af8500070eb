/* Staging: a hidden folder beside a destination, in which its files are written. The commit moves
 * them into place, so a failed run leaves the destination as it was. */
#ifndef VF_GDAL_COMMIT_STAGING_H
#define VF_GDAL_COMMIT_STAGING_H

#include <sys/stat.h>

#include "gdal/common/gdal_scope.h"

/* Starts zeroed; vf_staging_end accepts it after a failure too. */
typedef struct vf_staging {
    vf_run *run;
    vf_shown shown;
    char *target;   /* the destination, with links resolved */
    char *folder;   /* the one that holds it */
    char *hidden;   /* ours, locked while we live */
    char *files;    /* inside it: all that is here gets committed */
    char *path;     /* inside that: what becomes the target */
    bool is_stream; /* a device or a /vsi path, which gets a copy */
    int lock;
    bool has_seen; /* the target was copied, in this state: */
    struct stat seen;
} vf_staging;

bool vf_staging_begin(vf_run *run, vf_staging *staging, const char *destination);

/* Whether the path is a pipe, a device or standard output, which holds nothing to keep. */
bool vf_path_is_device(const char *path);

/* Whether writing to one path would replace what is written to the other. */
bool vf_paths_meet(const char *a, const char *b);

/* Starts from a copy of the target. The commit then fails if the target has changed meanwhile. */
bool vf_staging_copy_target(vf_staging *staging);

/* Puts the files on disk, and fails if the disk may have been too full to take them. */
bool vf_staging_sync(vf_staging *staging);

/* Fails if the target was copied, and has changed since. */
bool vf_staging_check_target(vf_staging *staging);

/* Moves the files into place and removes the `stale` ones, by name, as one step. */
bool vf_staging_commit(vf_staging *staging, char **stale);

/* Records a failure to write, with its reason. */
bool vf_staging_fail(vf_staging *staging, const char *reason);

void vf_staging_end(vf_staging *staging);

/* Removes a file, or a folder with all that it holds. Links are not followed. */
void vf_remove_tree(const char *path);

/* Removes the hidden folders that dead processes left for this destination, and with `own` those
 * of this process too. */
void vf_staging_sweep(const char *destination, bool own);

#endif
