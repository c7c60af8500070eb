/* What is special to writing GeoJSON: GDAL names a CRS there only by its code. */
#ifndef VF_GDAL_WRITE_DRIVERS_GEOJSON_H
#define VF_GDAL_WRITE_DRIVERS_GEOJSON_H

#include "gdal/write/destination.h"

/* The CRS with a code, if one matches it: a .prj file gives none. The caller releases it. */
OGRSpatialReferenceH vf_geojson_crs(OGRSpatialReferenceH srs);

/* Adds a CRS that has no code to the options that the layer stores, and returns them. */
char **vf_geojson_store_crs(char **stored, OGRSpatialReferenceH srs);

/* Adds layer options that name such a CRS by its WKT, or it would be read as WGS 84. GDAL keeps the
 * member "crs" to itself when it writes, but reads it in any letter case. */
char **vf_geojson_name_crs(vf_run *run, char **options, OGRSpatialReferenceH srs);

/* Whether the features need ids of their own. Without them, GDAL takes a field `id` for the FID,
 * though many sites share its value. */
bool vf_geojson_needs_ids(const vf_destination *destination, OGRLayerH layer);

#endif
