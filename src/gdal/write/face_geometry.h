/* A face of the graph as a multipolygon, for --graph. The graph has only loops of half-edges,
 * which no GIS format takes. */
#ifndef VF_GDAL_WRITE_FACE_GEOMETRY_H
#define VF_GDAL_WRITE_FACE_GEOMETRY_H

#include <ogr_api.h>

#include "core/model/face_loops.h"

/* Empty for the plane's outer face; NULL on failure. On the sphere the face is cut at the
 * antimeridian. The caller destroys it. */
OGRGeometryH vf_face_geometry(vf_run *run, const vf_face_loops *loops, int32_t face,
                              vf_metric metric);

#endif
