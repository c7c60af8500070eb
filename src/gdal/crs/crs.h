/* Coordinate reference systems. All have x, or longitude, first; release them with OSRRelease. */
#ifndef VF_GDAL_CRS_CRS_H
#define VF_GDAL_CRS_CRS_H

#include <ogr_srs_api.h>

#include "core/base/run.h"
#include "core/geom/vec.h"

/* From anything that ogr2ogr accepts. `flag` is for the message. NULL on failure. */
OGRSpatialReferenceH vf_crs_parse(vf_run *run, const char *flag, const char *definition);
OGRSpatialReferenceH vf_crs_wgs84(vf_run *run);

/* The CRS that -t_srs names. For "auto", a projected one that suits these points in `srs`: their
 * UTM zone, or an equal-area one about them. */
OGRSpatialReferenceH vf_crs_target(vf_run *run, const char *name, OGRSpatialReferenceH srs,
                                   const vf_vec2 *xy, size_t count);

/* These accept NULL, the unknown CRS. */
bool vf_crs_is_lonlat(OGRSpatialReferenceH srs); /* in degrees */
bool vf_crs_same(OGRSpatialReferenceH a, OGRSpatialReferenceH b);

/* Whether longitudes count from Greenwich and latitudes from the true equator, as GPS's do. */
bool vf_crs_is_greenwich_lonlat(OGRSpatialReferenceH srs);
double vf_crs_degrees_per_unit(OGRSpatialReferenceH srs); /* 0 unless it is geographic */

/* A layer's own CRS may say that its coordinates have y, or latitude, first. The second function
 * then swaps them, and changes the CRS to match. */
bool vf_crs_has_y_first(OGRSpatialReferenceH srs);
void vf_crs_put_x_first(OGRSpatialReferenceH srs, vf_vec2 *xy, size_t count);
void vf_swap_axes(vf_vec2 *xy, size_t count);

/* For many calls of vf_crs_apply, which works as vf_crs_transform does. NULL on failure,
 * whose message gives `flag`, unless that is NULL, as the way to name another `from`. */
OGRCoordinateTransformationH vf_crs_transformation(vf_run *run, OGRSpatialReferenceH from,
                                                   OGRSpatialReferenceH to, const char *flag);
void vf_crs_apply(OGRCoordinateTransformationH transformation, vf_vec2 *xy, size_t count);

/* Reprojects in place. A point that cannot be reprojected becomes NaN. */
bool vf_crs_transform(vf_run *run, OGRSpatialReferenceH from, OGRSpatialReferenceH to,
                      const char *flag, vf_vec2 *xy, size_t count);

/* The most metres that one coordinate unit spans; 0 if the CRS is unknown. */
double vf_crs_metres_per_unit(OGRSpatialReferenceH srs);

/* As WKT2, to release with CPLFree; NULL if it has no such form. */
char *vf_crs_wkt(OGRSpatialReferenceH srs);

#endif
