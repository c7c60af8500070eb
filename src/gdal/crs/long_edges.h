/* Long edges: those that span over 180 degrees of longitude. They go the long way round the globe,
 * as drawn, though their author often meant the short way, across the antimeridian. */
#ifndef VF_GDAL_CRS_LONG_EDGES_H
#define VF_GDAL_CRS_LONG_EDGES_H

#include "core/geom/fold.h"
#include "gdal/crs/shape_transform.h"

/* `degrees` is per unit of the coordinates. An edge along a pole never counts, and a whole parallel
 * only `with_parallels`, since those have no short way. */
bool vf_has_long_edge(const vorofit_shapes *shapes, size_t feature, double degrees,
                      bool with_parallels);

/* What -wrapdateline does: takes long edges the short way, and folds all onto the map. */
bool vf_wrap_dateline(vf_run *run, const vorofit_shapes *shapes, double degrees,
                      vf_new_shapes *wrapped);

#endif
