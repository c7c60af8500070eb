/* The seam cut: it reprojects a feature that lies across a seam of the target's map, or round a
 * pole that the map draws as a line. The feature is traced in longitude and latitude, folded into
 * the gores between the seams, and projected gore by gore. The seams are found where its edges
 * jump, so no projection needs to be known by name.
 *
 * OGR_GeomTransformer cuts only for a target in longitude and latitude: on a projected map it draws
 * such a feature right across the world. tests/cli/test_crs.py has the cases. */
#ifndef VF_GDAL_CRS_SEAM_CUT_H
#define VF_GDAL_CRS_SEAM_CUT_H

#include "core/geom/geos.h"
#include "core/model/shapes.h"
#include "gdal/crs/trace.h"

typedef struct vf_seam_cutter vf_seam_cutter;

/* NULL on failure. */
vf_seam_cutter *vf_seam_cutter_create(vf_run *run, OGRSpatialReferenceH from,
                                      OGRSpatialReferenceH to);
void vf_seam_cutter_destroy(vf_seam_cutter *cutter);

/* Adds the feature's pieces to `out`. `rules` gives the limits, and takes the bend, the step and
 * the stop. VF_TRACE_JUMPED means that the map is torn along some line that is no meridian. */
vf_trace_end vf_seam_cut(vf_seam_cutter *cutter, vf_tracer *rules, const vorofit_shapes *shapes,
                         size_t feature, vf_rings *out);

#endif
