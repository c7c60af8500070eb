/* Thinning: dropping finished sites, and moving the rest to make up for them.
 *
 * The solver fits simplified borders exactly. But the promise only asks that each cell stays
 * within T of its label's ground, which leaves every site room to move. docs/internals/method.md
 * has the idea, and wall.h the argument that it keeps the promise. */
#ifndef VF_THIN_THIN_H
#define VF_THIN_THIN_H

#include "core/areas/areas.h"
#include "core/model/fit.h"
#include "core/model/problem.h"
#include "core/model/source.h"

/* `fit` is what the solver made of the problem, less any sites that drop_outside drops.
 * Given sites stay where they are. `areas` are zeroed without kept points. Fill comes afterwards.
 */
bool vf_thin(vf_run *run, const vf_problem *problem, const vf_source *source, const vf_areas *areas,
             vf_fit *fit);

#endif
