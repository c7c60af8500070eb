/* The nearest site to each of many points. Asking for all at once lets them be searched in an
 * order that keeps each search short. */
#ifndef VF_DIAGRAM_NEAREST_H
#define VF_DIAGRAM_NEAREST_H

#include "core/diagram/diagram.h"

/* A point that is no place gets -1. */
int64_t vf_nearest_site(const vf_diagram *diagram, vf_vec2 xy);
bool vf_nearest_sites(vf_run *run, const vf_diagram *diagram, const vf_vec2 *xy, size_t count,
                      int64_t *nearest);

#endif
