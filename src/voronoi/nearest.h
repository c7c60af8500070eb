/* The nearest site to each of many points. */
#ifndef VF_VORONOI_NEAREST_H
#define VF_VORONOI_NEAREST_H

#include "voronoi/diagram.h"

/* A point that is no place gets -1. */
bool vf_nearest_sites(vf_run *run, const vf_diagram *diagram, const vf_vec2 *xy, size_t count,
                      int64_t *nearest);

#endif
