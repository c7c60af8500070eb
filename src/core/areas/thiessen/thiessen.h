/* Thiessen areas: the ground that is nearest to each point, line or polygon.
 *
 *     shores.c   the features as edges and vertices that face open ground
 *     sweep.c    along each of those, what stops the largest empty disc that touches it
 *     points.c   or for points, the ridges of their diagram
 *     pen.c      the paths of those discs' centres, within T
 *     borders.c  the paths as linework that winds once round each feature's ground
 *     overlay.c  that linework and the zones, noded together and traced as polygons
 *
 * Each shore is swept alone, so rounding cannot spread from one to the next. Where two disagree,
 * the paths are joined up, and the winding numbers decide. */
#ifndef VF_AREAS_THIESSEN_THIESSEN_H
#define VF_AREAS_THIESSEN_THIESSEN_H

#include "core/model/thiessen.h"

/* Free the areas after a failure too. */
bool vf_thiessen_divide(vf_run *run, const vf_thiessen_task *task, vf_thiessen *areas);

#endif
