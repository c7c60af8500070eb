/* What other programs, which compute in doubles, cannot get right in a diagram on the plane. */
#ifndef VF_REFINE_FRAGILE_H
#define VF_REFINE_FRAGILE_H

#include "core/diagram/diagram.h"

/* The most by which a cell's site is anywhere nearer than all the others, in squared distance.
 * That is how far it stands out of their hull once all are lifted to a paraboloid, as Qhull does.
 * Any lead from `enough` up may be given as `enough`. */
double vf_cell_lead(const vf_diagram *d, int32_t cell, double enough);

/* How nearly four sites lie on one circle. */
typedef struct vf_tie {
    int site;       /* the one that has least far to go to put them there */
    double margin;  /* how far; negative if they are joined by the wrong diagonal */
    vf_vec2 escape; /* the way in which that site gains margin, of unit length */
} vf_tie;

/* The sites run anticlockwise, and the first and third are neighbours. */
vf_tie vf_tie_of(const vf_vec2 site[4]);

#endif
