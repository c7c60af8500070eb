/* What is special to writing GeoPackage and other SQLite files: the journal beside them. */
#ifndef VF_GDAL_WRITE_DRIVERS_SQLITE_H
#define VF_GDAL_WRITE_DRIVERS_SQLITE_H

#include "gdal/write/destination.h"

/* Whether the destination must be changed in place: a copy would miss what is in its journal, and
 * cut off a program that has it open for update, or may have. */
bool vf_sqlite_is_in_use(const vf_destination *destination);

/* Adds the names of the journals that lie beside a new file, and returns the list. SQLite would
 * apply them to it. */
char **vf_sqlite_add_stale(const vf_destination *destination, char **stale);

/* Configures GDAL on this thread for quick writing. Returns the configuration as it was, to
 * restore once the dataset is open and to release with CSLDestroy. */
char **vf_sqlite_make_quick(const vf_destination *destination);

#endif
