/* A mesh as MODFLOW 6's package for a grid of vertices, DISV. */
#ifndef VF_GDAL_JOBS_MESH_DISV_H
#define VF_GDAL_JOBS_MESH_DISV_H

#include <stdio.h>

#include "gdal/jobs/mesh/horizons.h"

/* `srs` may be NULL. Errors in writing stay in the stream, for the caller to find. */
bool vf_disv_write(vf_run *run, const vf_mesh *mesh, OGRSpatialReferenceH srs,
                   const vf_horizons *horizons, FILE *stream);

#endif
