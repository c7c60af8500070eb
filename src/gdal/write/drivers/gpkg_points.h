/* A GeoPackage's points, many to a statement. GDAL takes several times as long over a feature as
 * SQLite does over its row. */
#ifndef VF_GDAL_WRITE_DRIVERS_GPKG_POINTS_H
#define VF_GDAL_WRITE_DRIVERS_GPKG_POINTS_H

#include "gdal/write/destination.h"

/* For a table that suits SQL, to which GDAL has written a model of each kind of row. Replaces these
 * by a row for each point, with the values of the model whose FID it gives. The extent stays that
 * of the models. */
bool vf_gpkg_points_write(vf_destination *destination, OGRLayerH layer, const vf_vec2 *xy,
                          const int32_t *model_fid, size_t count);

#endif
