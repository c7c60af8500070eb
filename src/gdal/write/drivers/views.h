/* What depends on a table in PostgreSQL or SQLite: views, and PostgreSQL's parent and child tables.
 * Replacing the table drops them, or changes their rows. */
#ifndef VF_GDAL_WRITE_DRIVERS_VIEWS_H
#define VF_GDAL_WRITE_DRIVERS_VIEWS_H

#include "gdal/write/destination.h"

/* Fails if a source takes its rows from the layer. */
bool vf_views_spare_sources(vf_destination *destination, GDALDatasetH dataset, OGRLayerH layer);

/* Gives notice of what goes with a layer that is about to be deleted. */
void vf_views_announce(vf_destination *destination, OGRLayerH layer);

#endif
