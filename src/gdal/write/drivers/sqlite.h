/* What is special to writing GeoPackage and other SQLite files: the journal beside them. */
#ifndef VF_GDAL_WRITE_DRIVERS_SQLITE_H
#define VF_GDAL_WRITE_DRIVERS_SQLITE_H

#include "gdal/write/destination.h"

/* Whether the destination has a journal, so that a copy of the file alone would miss changes. */
bool vf_sqlite_has_journal(const vf_destination *destination);

/* Configures GDAL on this thread for quick writing. Returns the configuration as it was, to
 * restore once the dataset is open and to release with CSLDestroy. */
char **vf_sqlite_make_quick(const vf_destination *destination);

#endif
