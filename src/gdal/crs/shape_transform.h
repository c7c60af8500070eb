/* Reprojecting shapes so that they cover what they covered: edges are traced, features are cut at
 * the target's seams, and points inside each polygon check the result. */
#ifndef VF_GDAL_CRS_SHAPE_TRANSFORM_H
#define VF_GDAL_CRS_SHAPE_TRANSFORM_H

#include "core/geom/rings.h"
#include "core/model/shapes.h"
#include "gdal/crs/crs.h"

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

/* The share of a tolerance within which edges are followed. The fit has the rest. */
#define VF_FOLLOW_SHARE (1.0 / 32)

typedef struct vf_shape_transform {
    OGRSpatialReferenceH from, to;
    double tolerance;     /* in the target's units; 0: measure the bend, and leave it */
    bool on_sphere;       /* the tolerance and the bend are in metres, and the target in degrees */
    bool keeps_edges;     /* add no vertex but at a seam, however an edge bends */
    int64_t max_edges;    /* 0: the default */
    const char *name;     /* of the dataset, for messages */
    const char *srs_flag; /* likewise: the flag that names its CRS, or NULL */
    const char *remedy;   /* for a feature that cannot be reprojected */
} vf_shape_transform;

/* How far the edges as drawn lie from the source's, at most, and in which feature. */
typedef struct vf_bend_found {
    double distance;
    long long id;
} vf_bend_found;

/* A feature that has a coordinate that is not finite is copied as it is. */
bool vf_transform_shapes(vf_run *run, const vf_shape_transform *how, const vorofit_shapes *shapes,
                         vf_new_shapes *moved, vf_bend_found *bend);

/* The notice that edges were not followed, if they bend by more than rounding. */
void vf_announce_bend(vf_run *run, const vf_shape_transform *how, const vorofit_shapes *moved,
                      vf_bend_found bend, const char *remedy);

#endif
