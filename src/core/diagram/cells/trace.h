/* A trace: one cell of a cell complex as rings. Each segment remembers its border, so that a
 * fault in a ring can be put right in the complex. */
#ifndef VF_DIAGRAM_CELLS_TRACE_H
#define VF_DIAGRAM_CELLS_TRACE_H

#include "core/diagram/cells/cell_complex.h"
#include "core/geom/antimeridian.h"

/* A straight segment of a border, in the cell's direction. */
typedef struct vf_step {
    vf_vec2 from, to;
    int32_t side;
    int32_t before; /* as vf_cell_complex_bend takes it */
} vf_step;

/* Zero it to start. */
typedef struct vf_trace {
    VF_LIST(vf_step) steps;
    vf_map_rings rings; /* their tags are indices of steps */
} vf_trace;

/* On the plane the cell must be bounded. */
bool vf_trace_cell(vf_cell_complex *cells, int32_t cell, vf_trace *trace);
void vf_trace_free(vf_trace *trace);

#endif
