/* Replacing several files, such as a shapefile's, in what a reader sees as one step. */
#ifndef VF_GDAL_COMMIT_SWAP_H
#define VF_GDAL_COMMIT_SWAP_H

#include <stdbool.h>

#define VF_SWAP_NEW "new"

/* Moves `names` from hidden/new to `folder`, which holds `hidden`, and removes `stale` there.
 * Whenever the process dies, the names read as all old or all new. Sets errno on failure. */
bool vf_swap_files(const char *hidden, const char *folder, char **names, char **stale);

/* Whether a swap was cut short, so that files beside `hidden` still lead into it. */
bool vf_swap_depends_on(const char *hidden);

#endif
