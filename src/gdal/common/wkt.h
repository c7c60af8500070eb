/* Conversions of geometry: from our shapes to GDAL's, and from GDAL's to WKT. */
#ifndef VF_GDAL_COMMON_WKT_H
#define VF_GDAL_COMMON_WKT_H

#include <ogr_api.h>

#include "core/base/run.h"

/* Feature f as a new multipolygon or multilinestring, with its rings closed. */
OGRGeometryH vf_shape_geometry(const vorofit_shapes *shapes, size_t f);

/* A new multipolygon for xmin, ymin, xmax and ymax. */
OGRGeometryH vf_box_geometry(const double box[4]);

/* 2D WKT that keeps every double, to release with free(). GDAL's own writer fixes its precision
 * once for the whole process, so a library cannot rely on it. */
char *vf_wkt_write(vf_run *run, OGRGeometryH geometry);

bool vf_wkt_is_polygon(const char *text);

#endif
