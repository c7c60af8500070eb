/* Replacing several files, such as a shapefile's, in what a reader sees as one step, and in a way
 * that can be undone. */
#ifndef VF_GDAL_COMMIT_SWAP_H
#define VF_GDAL_COMMIT_SWAP_H

#include <stdbool.h>

#define VF_SWAP_NEW "new"

typedef struct vf_swap {
    const char *hidden, *folder; /* the second holds the first */
    char **names;
    bool is_linked; /* how it was done */
    int traded;
} vf_swap;

/* Moves each name from hidden/new to the folder, or removes it there if there is no new one.
 * Whenever the process dies, the names read as all old or all new. A failure leaves them old, and
 * sets errno. */
bool vf_swap_files(vf_swap *swap);

/* Puts the old files back, after a swap that succeeded. */
bool vf_swap_undo(vf_swap *swap);

/* Whether a swap was cut short, so that `hidden` holds files that belong beside it. */
bool vf_swap_depends_on(const char *hidden);

#endif
