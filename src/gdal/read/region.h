/* The region of -clipsrc or -clipdst. */
#ifndef VF_GDAL_READ_REGION_H
#define VF_GDAL_READ_REGION_H

#include "gdal/read/input.h"

/* Starts zeroed; vf_region_free accepts it after a failure too. */
typedef struct vf_region {
    OGRGeometryH shape;
    OGRPreparedGeometryH prepared;
    vf_origin origin; /* zeroed unless it came from a layer */
    vf_followed followed;
} vf_region;

/* Reads a box, WKT or a clip layer of that kind; nothing if `text` is NULL. A layer with a CRS of
 * its own is reprojected to `srs`, by those rules. */
bool vf_region_read(vf_run *run, const vorofit_options *options, vf_layer_id id, const char *text,
                    vf_edge_rules edges, OGRSpatialReferenceH srs, vf_region *region);

/* The CRS of a clip layer, to release; NULL if it has none, or is no layer. */
OGRSpatialReferenceH vf_region_crs(vf_run *run, const vorofit_options *options, vf_layer_id id,
                                   const char *text);

bool vf_region_is_layer(const char *text);

/* Takes the geometry and returns its part inside the region, which may be empty. NULL if GEOS
 * fails. */
OGRGeometryH vf_region_clip(const vf_region *region, OGRGeometryH geometry);

void vf_region_free(vf_region *region);

#endif
