/* Shapefiles tell holes from shells by the way their rings run, and some writers get it wrong. */
#ifndef VF_GDAL_READ_RINGS_H
#define VF_GDAL_READ_RINGS_H

#include <ogr_api.h>

#include "core/base/run.h"

/* A new multipolygon whose rings are shells and holes by how they nest. NULL if the geometry is
 * so already, or on failure. */
OGRGeometryH vf_rings_renest(vf_run *run, OGRGeometryH geometry);

#endif
