/* What is special to writing CSV: the file itself says neither its separator nor its CRS. */
#ifndef VF_GDAL_WRITE_DRIVERS_CSV_H
#define VF_GDAL_WRITE_DRIVERS_CSV_H

#include "gdal/write/destination.h"

/* Adds the separator that the extension implies to the layer's creation options. */
char **vf_csv_add_separator(const vf_destination *destination, char **options);

/* Puts the CRS, if there is one, in a .prj file beside the staged one. */
bool vf_csv_write_prj(vf_destination *destination, OGRSpatialReferenceH srs);

/* Gives notice of how many cells got an apostrophe, if any did. */
void vf_csv_announce_guard(vf_run *run, size_t cells);

#endif
