/* Coordinate reference systems. All have x, or longitude, first; release them with OSRRelease. */
#ifndef VF_GDAL_CRS_CRS_H
#define VF_GDAL_CRS_CRS_H

#include <ogr_srs_api.h>

#include "core/base/run.h"
#include "core/geom/vec.h"

/* From anything that ogr2ogr accepts. `flag` is for the message. NULL on failure. */
OGRSpatialReferenceH vf_crs_parse(vf_run *run, const char *flag, const char *definition);
OGRSpatialReferenceH vf_crs_wgs84(vf_run *run);

/* A projected CRS that suits these points: their UTM zone, or an equal-area one about them. */
OGRSpatialReferenceH vf_crs_local(vf_run *run, OGRSpatialReferenceH srs, const vf_vec2 *xy,
                                  size_t count);

/* These accept NULL, the unknown CRS. */
bool vf_crs_is_lonlat(OGRSpatialReferenceH srs); /* in degrees */
bool vf_crs_same(OGRSpatialReferenceH a, OGRSpatialReferenceH b);

/* Reprojects in place. A point that cannot be reprojected becomes NaN. */
bool vf_crs_transform(vf_run *run, OGRSpatialReferenceH from, OGRSpatialReferenceH to, vf_vec2 *xy,
                      size_t count);

/* The most metres that one coordinate unit spans; 0 if the CRS is unknown. */
double vf_crs_metres_per_unit(OGRSpatialReferenceH srs);

/* As WKT2, to release with CPLFree; NULL if it has no such form. */
char *vf_crs_wkt(OGRSpatialReferenceH srs);

#endif
