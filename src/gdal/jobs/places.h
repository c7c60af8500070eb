/* A geocoder's table has no src_fid or point_fid, so its rows are known by their values. */
#ifndef VF_GDAL_JOBS_PLACES_H
#define VF_GDAL_JOBS_PLACES_H

#include "core/pipeline/verdict.h"
#include "gdal/jobs/side_inputs.h"

/* Finds the polygon and the town that the map makes each row from, and has the verifier judge them.
 * A row that it makes from none breaks the promise. `made` has its settings. False if no verdict
 * was reached. */
bool vf_places_judge(vf_run *run, const vf_points *places, const vf_map *map, const vf_input *input,
                     const vorofit_extras *extras, vorofit_verdict *made);

#endif
