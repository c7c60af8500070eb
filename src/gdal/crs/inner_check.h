/* The check of a reprojected polygon: points inside the source's polygon, reprojected one by one,
 * must lie in it. It knows nothing of seams or tracing, so that a mistake there cannot hide. */
#ifndef VF_GDAL_CRS_INNER_CHECK_H
#define VF_GDAL_CRS_INNER_CHECK_H

#include "core/model/shapes.h"
#include "gdal/crs/crs.h"

typedef struct vf_inner_check {
    OGRCoordinateTransformationH transformation;
    const vorofit_shapes *source, *result; /* polygons, feature for feature */
    bool on_sphere;                        /* the margin is in metres, and the result in degrees */
    double margin;                         /* how far outside a point may lie, since edges bend */
} vf_inner_check;

/* Whether the polygon holds the point, or comes within the margin of it. It need not be valid. */
bool vf_feature_covers(const vorofit_shapes *shapes, size_t feature, vf_vec2 p, bool on_sphere,
                       double margin);

/* False if a point is missed; `missed` is then that point, in the source's CRS. */
bool vf_inner_points_hold(const vf_inner_check *check, size_t feature, vf_vec2 *missed);

#endif
