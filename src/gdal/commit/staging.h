/* Staging: a hidden folder beside a destination, in which its files are written. The commit moves
 * them into place, so a failed run leaves the destination as it was. */
#ifndef VF_GDAL_COMMIT_STAGING_H
#define VF_GDAL_COMMIT_STAGING_H

#include "gdal/commit/swap.h"
#include "gdal/common/gdal_scope.h"
#include "gdal/common/path.h"

/* How an output gets to its place. Outputs are committed in this order, so that a failure leaves
 * as much as can be undone. */
typedef enum vf_delivery {
    VF_DELIVERY_PIPE,       /* a pipe or a device: it holds nothing to keep, and may take long */
    VF_DELIVERY_SWAP,       /* local files */
    VF_DELIVERY_COPY,       /* a /vsi path */
    VF_DELIVERY_TRANSACTION /* it is not staged, and cannot be undone */
} vf_delivery;

/* Starts zeroed; vf_staging_end accepts it after a failure too. */
typedef struct vf_staging {
    vf_run *run;
    vf_shown shown;
    vf_delivery delivery;
    char *target; /* the destination, with links resolved */
    char *folder; /* the one that holds it */
    char *hidden; /* ours, locked while we live */
    char *files;  /* inside it: all that is here gets committed */
    char *path;   /* inside that: what becomes the target */
    int lock;
    vf_file_state seen; /* of the target, if it was copied */
    vf_swap swap;       /* it owns the names */
} vf_staging;

vf_path vf_staging_target(const char *destination);

bool vf_staging_begin(vf_run *run, vf_staging *staging, const char *destination);

/* Starts from a copy of the target. The commit then fails if the target has changed meanwhile. */
bool vf_staging_copy_target(vf_staging *staging);

/* Puts the files on disk, and fails if the disk may have been too full to take them. */
bool vf_staging_sync(vf_staging *staging);

/* The names of what is staged, to release with CSLDestroy. */
char **vf_staging_names(const vf_staging *staging);

/* Moves the files into place and removes the `stale` ones, by name, as one step. If it fails,
 * nothing is left to undo. */
bool vf_staging_commit(vf_staging *staging, char **stale);

/* Takes back a commit that succeeded, and gives notice if it cannot. */
void vf_staging_undo(vf_staging *staging);

/* Records a failure to write, with its reason. */
bool vf_staging_fail(vf_staging *staging, const char *reason);

void vf_staging_end(vf_staging *staging);

/* Removes the hidden folders that dead processes left for this destination, and with `own` those
 * of this process too. */
void vf_staging_sweep(const char *destination, bool own);

#endif
