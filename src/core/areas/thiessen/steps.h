/* The steps of a division, which thiessen.c takes in turn.
 *
 * Their linework is in the layer's coordinates. With n features, the label n is the ground that
 * none reaches, and n + 1 + z is zone z. */
#ifndef VF_AREAS_THIESSEN_STEPS_H
#define VF_AREAS_THIESSEN_STEPS_H

#include "core/areas/thiessen/shores.h"

/* ---- borders.c ---- */

/* Adds the borders between the features' ground, and sets the landmark's label. Each label's links
 * form closed loops, which may cross. */
bool vf_add_borders(vf_run *run, const vf_thiessen_task *task, bool in_parallel, int32_t *hidden_by,
                    vf_linework *linework);

/* ---- overlay.c ---- */

/* Starts the linework with the zones, whose vertices then stay where they are. */
bool vf_load_zones(vf_run *run, const vorofit_shapes *zones, int32_t feature_count,
                   vf_linework *linework);

/* Fills zeroed areas with one for each feature and zone that share ground. It empties the linework.
 */
bool vf_overlay_zones(vf_run *run, const vf_thiessen_task *task, int32_t feature_count,
                      vf_linework *linework, vf_thiessen *areas);

/* ---- members.c ---- */

/* A point is in each zone that holds it or has it on its border. A line is in one that it enters or
 * runs along, and a polygon in one that it overlaps, by more than about half of T. */
bool vf_find_members(vf_run *run, const vf_thiessen_task *task, vf_pairs *members);

#endif
