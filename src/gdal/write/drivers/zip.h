/* A dataset in a zip archive, such as x.gpkg.zip: it is staged as x.gpkg, and then packed. GDAL
 * packs shapefiles itself. */
#ifndef VF_GDAL_WRITE_DRIVERS_ZIP_H
#define VF_GDAL_WRITE_DRIVERS_ZIP_H

#include "gdal/write/destination.h"

/* The path of the dataset before it is packed into `archive`; to release with free(). */
char *vf_zip_unpacked_path(const vf_destination *destination, const char *archive);

/* The path of the dataset in the archive that is at the destination already, or NULL if that has
 * none of the format's kind; to release with free(). */
char *vf_zip_member_path(const vf_destination *destination);

/* Replaces all that is staged by one archive, which becomes `staged`. */
bool vf_zip_staged(vf_destination *destination);

#endif
