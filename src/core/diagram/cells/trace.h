/* One cell of a cell complex as rings. */
#ifndef VF_DIAGRAM_CELLS_TRACE_H
#define VF_DIAGRAM_CELLS_TRACE_H

#include "core/diagram/cells/cell_complex.h"

/* A straight piece of a border, in the cell's direction. */
typedef struct vf_step {
    vf_vec2 from, to;
    int32_t side;
    int32_t before; /* as vf_cell_complex_bend takes it */
} vf_step;

/* A run of steps that does not leave the map, as drawn on it. */
typedef struct vf_border_run {
    size_t first, end;
    bool used;
} vf_border_run;

typedef struct vf_mark {
    vf_vec2 xy;
    int32_t step; /* that leaves the point, or -1 along the map's rim */
} vf_mark;

/* Zero it to start. Rings are open and have at least three points. */
typedef struct vf_trace {
    VF_LIST(vf_step) steps;
    VF_LIST(vf_vec2) points;
    VF_LIST(int32_t) point_steps; /* per point, as in vf_mark */
    VF_LIST(size_t) ring_ends;
    VF_LIST(vf_mark) marks;
    VF_LIST(vf_border_run) chains;
} vf_trace;

/* On the plane the cell must be bounded. */
bool vf_trace_cell(vf_cell_complex *cells, int32_t cell, vf_trace *trace);
void vf_trace_free(vf_trace *trace);

#endif
