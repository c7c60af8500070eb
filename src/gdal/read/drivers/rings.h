/* Sorting a feature's rings into shells and holes by how they nest. Shapefiles tell the two apart
 * by the way that a ring runs, and some writers get that wrong. */
#ifndef VF_GDAL_READ_DRIVERS_RINGS_H
#define VF_GDAL_READ_DRIVERS_RINGS_H

#include <ogr_api.h>

#include "core/base/run.h"

/* A new multipolygon whose rings are shells and holes by how they nest. NULL if the geometry is
 * so already, or on failure. */
OGRGeometryH vf_rings_renest(vf_run *run, OGRGeometryH geometry);

#endif
