/* The projected CRS that "auto" stands for. It is on WGS 84. */
#ifndef VF_MODEL_AUTO_CRS_H
#define VF_MODEL_AUTO_CRS_H

#include "core/geom/vec.h"
#include "vorofit/following.h"

/* As vorofit_auto_crs. */
bool vf_auto_crs(const vf_vec2 *lonlat, size_t count, char text[VOROFIT_AUTO_CRS_SIZE]);

#endif
