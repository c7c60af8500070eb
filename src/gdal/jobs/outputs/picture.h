/* Drawing a plot into an output, for `plot` and for --plot. */
#ifndef VF_GDAL_JOBS_OUTPUTS_PICTURE_H
#define VF_GDAL_JOBS_OUTPUTS_PICTURE_H

#include "gdal/jobs/outputs/kinds.h"
#include "plot/plot.h"

/* NULL for a null. The text lasts until the next call. */
const char *vf_picture_field_text(OGRFeatureH feature, int field);
vf_attributes vf_picture_attributes(const vf_table *table);
bool vf_picture_draw(vf_target *target, const vf_scene *scene);

/* A result has no attributes to show. */
bool vf_picture_draw_result(vf_target *target, const vorofit_result *result);

#endif
