/* The ground that a source's polygons cover, counted once where they overlap. Its area tells
 * before a fit whether --max-distance would need too many sites. */
#ifndef VF_REFINE_COVERED_AREA_H
#define VF_REFINE_COVERED_AREA_H

#include "core/model/polygon_index.h"

bool vf_in_a_polygon(const vf_polygon_index *polygons, vf_vec2 xy);

/* An estimate, in steradians on the sphere, that may be too low for thinly scattered polygons. If
 * their areas add up to no more than `harmless`, it is that sum. */
bool vf_covered_area(vf_run *run, const vorofit_shapes *shapes, vf_metric metric, double harmless,
                     double *area);

#endif
