/* What is special to writing GeoJSON: it can name a CRS only by its code. */
#ifndef VF_GDAL_WRITE_DRIVERS_GEOJSON_H
#define VF_GDAL_WRITE_DRIVERS_GEOJSON_H

#include "gdal/write/destination.h"

/* The CRS with a code, if one matches it: a .prj file gives none. The caller releases it. */
OGRSpatialReferenceH vf_geojson_crs(OGRSpatialReferenceH srs);

/* Adds a CRS that has no code to the options that the layer stores, and returns them. */
char **vf_geojson_store_crs(vf_destination *destination, char **stored, OGRSpatialReferenceH srs);

/* Whether the features need ids of their own. Without them, GDAL takes a field `id` for the FID,
 * though many sites share its value. */
bool vf_geojson_needs_ids(const vf_destination *destination, OGRLayerH layer);

#endif
