/* The two measures of a fragile place in a diagram on the plane: a site's lead, and a tie's margin.
 * Where either is small, programs that compute in doubles lose a site or draw wrong cells. */
#ifndef VF_REFINE_FRAGILE_H
#define VF_REFINE_FRAGILE_H

#include "core/diagram/diagram.h"
#include "core/geom/tie.h"

/* The most by which a cell's site is anywhere nearer than all the others, in squared distance.
 * That is how far it stands out of their hull once all are lifted to a paraboloid, as Qhull does.
 * Any lead from `enough` up may be given as `enough`. */
double vf_cell_lead(const vf_diagram *d, int32_t cell, double enough);

#endif
