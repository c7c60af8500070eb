/* Sorting a feature's rings into shells and holes by how they nest. Shapefiles tell the two apart
 * by the way that a ring runs, and some writers get that wrong.
 *
 * GDAL's OGR_ORGANIZE_POLYGONS=DEFAULT judges a ring by one of its points, so it makes a hole of a
 * part that only overlaps another, and loses that ground: tests/cli/test_inputs.py has the case.
 * Its time also grows with the holes times the shell's vertices. */
#ifndef VF_GDAL_READ_DRIVERS_RINGS_H
#define VF_GDAL_READ_DRIVERS_RINGS_H

#include <ogr_api.h>

#include "core/base/run.h"

/* A new multipolygon whose rings are shells and holes by how they nest. NULL if the geometry is
 * so already, or on failure. */
OGRGeometryH vf_rings_renest(vf_run *run, OGRGeometryH geometry);

#endif
