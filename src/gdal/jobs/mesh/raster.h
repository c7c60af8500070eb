/* A raster that GDAL reads, as the sampler takes it. It is named PATH|band=N|crs=CRS. */
#ifndef VF_GDAL_JOBS_MESH_RASTER_H
#define VF_GDAL_JOBS_MESH_RASTER_H

#include "gdal/common/gdal_scope.h"
#include "gdal/read/input.h"
#include "vorofit/rasters.h"

typedef struct vf_raster {
    vorofit_raster pixels;
    vf_origin origin;
    vf_run *run;
    vf_shown name;
    char unit[48];
    GDALDatasetH dataset;
    GDALRasterBandH band;
    OGRCoordinateTransformationH from_mesh; /* NULL in the mesh's CRS */
} vf_raster;

/* `srs` is the mesh's, or NULL. If GDAL does not open it, the message starts with `refusal`. NULL
 * on failure. */
vf_raster *vf_raster_open(vf_run *run, const char *name, OGRSpatialReferenceH srs,
                          const char *refusal);
void vf_raster_close(vf_raster *raster);

#endif
