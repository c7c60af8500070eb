/* The names of a staged dataset's files, and the files beside the destination that they meet. */
#ifndef VF_GDAL_WRITE_COMPANIONS_H
#define VF_GDAL_WRITE_COMPANIONS_H

#include "gdal/write/destination.h"

/* The name under which the driver writes what the destination's name asks for; to release with
 * free(). Once that dataset is closed, vf_companions_rename gives it the destination's name. */
char *vf_companions_staged_path(const vf_destination *destination);
bool vf_companions_rename(vf_destination *destination);

/* Refuses to replace a file of a source, or any file without -overwrite. Lists the old layer's
 * files that the new one lacks, to release with CSLDestroy. */
bool vf_companions_settle(vf_destination *destination, char ***stale);

#endif
