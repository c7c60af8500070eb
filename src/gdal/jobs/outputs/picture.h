/* Drawing a plot into an output, for `plot` and for --plot. */
#ifndef VF_GDAL_JOBS_OUTPUTS_PICTURE_H
#define VF_GDAL_JOBS_OUTPUTS_PICTURE_H

#include "gdal/jobs/outputs/kinds.h"
#include "plot/plot.h"

vf_attributes vf_picture_attributes(const vf_table *table);
bool vf_picture_draw(vf_target *target, const vf_scene *scene);

/* `input` gives the title and the attributes, and may be NULL. */
bool vf_picture_draw_result(vf_target *target, const vorofit_result *result, const vf_input *input);

#endif
