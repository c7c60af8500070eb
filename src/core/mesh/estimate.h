/* Estimates for the user: how many cells the sizes ask for, and how much ground changed zone. */
#ifndef VF_MESH_ESTIMATE_H
#define VF_MESH_ESTIMATE_H

#include "core/base/run.h"
#include "core/mesh/brief.h"

/* Whatever the borders' detail. */
typedef struct vf_cell_estimate {
    double fewest;
    double graded; /* with the cells that grow away from each refined feature */
} vf_cell_estimate;

vf_cell_estimate vf_estimate_cells(const vf_mesh_brief *brief);

/* The area in which the graph's faces name a polygon that is not there, or none where one is. It is
 * measured along a few thousand lines. */
bool vf_estimate_changed_area(vf_run *run, const vorofit_shapes *zones, const vf_pslg *graph,
                              double *area);

#endif
