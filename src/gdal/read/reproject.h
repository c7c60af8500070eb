/* Reprojection: what -s_srs, -t_srs and -a_srs do to the coordinates that were read. It comes
 * before the fit, since reprojecting sites would move their boundaries. */
#ifndef VF_GDAL_READ_REPROJECT_H
#define VF_GDAL_READ_REPROJECT_H

#include "gdal/read/dataset.h"

/* The CRS that the layer's coordinates are in, or NULL if unknown; the caller releases it. */
bool vf_reproject_source_crs(vf_dataset *dataset, OGRSpatialReferenceH *srs);

/* Moves the coordinates as the request asks and replaces *srs. Those that cannot be moved become
 * NaN. */
bool vf_reproject(vf_dataset *dataset, OGRSpatialReferenceH *srs, vf_vec2 *xy, size_t count);

/* The first and last steps of vf_reproject, for a caller that moves the coordinates itself.
 * The target is NULL if they stay as they are, or on failure; finishing takes it. */
OGRSpatialReferenceH vf_reproject_target(vf_dataset *dataset, OGRSpatialReferenceH srs,
                                         const vf_vec2 *xy, size_t count);
bool vf_reproject_finish(vf_dataset *dataset, OGRSpatialReferenceH *srs,
                         OGRSpatialReferenceH target, vf_vec2 *xy, size_t count);

#endif
