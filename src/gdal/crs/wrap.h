/* What -wrapdateline does: it takes long edges the short way, and folds all onto the map. */
#ifndef VF_GDAL_CRS_WRAP_H
#define VF_GDAL_CRS_WRAP_H

#include "gdal/crs/shape_transform.h"

/* `degrees` is per unit of the coordinates. */
bool vf_wrap_dateline(vf_run *run, const vorofit_shapes *shapes, double degrees,
                      vf_new_shapes *wrapped);

#endif
