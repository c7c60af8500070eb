/* Reprojecting shapes so that they cover what they covered: edges are traced, features are cut at
 * the target's seams, and points inside each polygon check the result. */
#ifndef VF_GDAL_CRS_SHAPE_TRANSFORM_H
#define VF_GDAL_CRS_SHAPE_TRANSFORM_H

#include "core/geom/rings.h"
#include "core/model/following.h"
#include "gdal/crs/crs.h"
#include "gdal/crs/edge_rules.h"

/* Shapes under construction. Starts zeroed; the free function accepts it after a failure too. */
typedef struct vf_new_shapes {
    vorofit_shapes shapes; /* the features that have been ended */
    VF_LIST(size_t) feature_offsets;
    vf_rings rings;
} vf_new_shapes;

/* They are of the same kind as `like`, and borrow its ids. */
bool vf_new_shapes_begin(vf_run *run, const vorofit_shapes *like, vf_new_shapes *made);
/* Brings `shapes` up to date with the lists. */
void vf_new_shapes_refresh(vf_new_shapes *made, bool polygons);
/* Adds a feature of `from` to the open one, point for point. */
bool vf_new_shapes_copy(vf_run *run, const vorofit_shapes *from, size_t feature,
                        vf_new_shapes *made);
bool vf_new_shapes_end_feature(vf_run *run, vf_new_shapes *made);
void vf_new_shapes_free(vf_new_shapes *made);

bool vf_feature_is_finite(const vorofit_shapes *shapes, size_t feature);
vf_box vf_finite_extent(const vorofit_shapes *shapes); /* of the features that are */

typedef struct vf_shape_transform {
    OGRSpatialReferenceH from, to;
    vf_bent_edges bent;
    double tolerance; /* that following takes its share of, in the target's units; 0: the default */
    bool on_sphere;   /* the tolerance and the bend are in metres, and the target in degrees */
    int64_t max_edges;    /* 0: the default */
    const char *name;     /* of the dataset, for messages */
    const char *srs_flag; /* likewise: the flag that names its CRS, or NULL */
    const char *remedy;   /* for a feature that cannot be reprojected */
} vf_shape_transform;

/* A feature that has a coordinate that is not finite is copied as it is. `bend` gets how far the
 * edges as drawn lie from the source's, at most. If they were not followed, so does a notice. */
bool vf_transform_shapes(vf_run *run, const vf_shape_transform *how, const vorofit_shapes *shapes,
                         vf_new_shapes *moved, double *bend, vf_followed *followed);

#endif
