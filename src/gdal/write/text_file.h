/* A plain file (a report, a picture) that appears at its path only when complete. */
#ifndef VF_GDAL_WRITE_TEXT_FILE_H
#define VF_GDAL_WRITE_TEXT_FILE_H

#include <stdio.h>

#include "gdal/read/input.h"

typedef struct vf_text_file vf_text_file;

/* Open it before the long work: it refuses a path that cannot be written, that belongs to one of
 * the sources, or that exists when `overwrite` is false. NULL on failure. */
vf_text_file *vf_text_file_open(vf_run *run, const char *path, bool overwrite,
                                const vf_origin *const *sources, int source_count);

/* Errors in writing to it are caught at the commit. */
FILE *vf_text_file_stream(vf_text_file *file);

/* Puts everything on disk, so that a commit after it can hardly fail. Optional. */
bool vf_text_file_flush(vf_text_file *file);
bool vf_text_file_commit(vf_text_file *file);

/* Whether the commit is a copy, to a device or a /vsi path, which may well fail. */
bool vf_text_file_is_copied(const vf_text_file *file);

/* Discards what was not committed. Accepts NULL. */
void vf_text_file_close(vf_text_file *file);

#endif
