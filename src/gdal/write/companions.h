/* A dataset's files: its own, its companions such as a .dbf, and those of its later layers where
 * each layer is a file. What they are called, and what they meet at the destination. */
#ifndef VF_GDAL_WRITE_COMPANIONS_H
#define VF_GDAL_WRITE_COMPANIONS_H

#include "gdal/write/destination.h"

/* The name under which the driver writes what the destination's name asks for; to release with
 * free(). Once that dataset is closed, vf_companions_rename gives it the destination's name. */
char *vf_companions_staged_path(const vf_destination *destination);
bool vf_companions_rename(vf_destination *destination);

/* Where each layer is a file: that of a later layer, STEM_LAYER.EXT. */
vf_path vf_companions_later_layer(const char *first, const char *layer);

/* Adds to `files` those that a layer may have: the first for NULL. */
void vf_companions_list(vf_destination *destination, const char *later_layer);
/* Adds those that a driver has staged all the same. */
bool vf_companions_list_staged(vf_destination *destination);

/* Refuses to replace or remove any of them but the first without -overwrite. */
bool vf_companions_check(vf_destination *destination);

/* The names of those that are there and are not staged, to release with CSLDestroy. */
char **vf_companions_stale(const vf_destination *destination);

#endif
