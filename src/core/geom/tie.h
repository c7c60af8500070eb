/* A tie: four sites of the plane on one circle, or nearly so. Programs that compute in doubles
 * get the diagram wrong there, so both the solver and hardening look for ties and break them. */
#ifndef VF_GEOM_TIE_H
#define VF_GEOM_TIE_H

#include "core/geom/vec.h"

/* The margin, in rounding errors of a site, from which GEOS gets the diagram right. */
#define VF_TIE_CLEARANCE 12

/* How nearly four sites lie on one circle. */
typedef struct vf_tie {
    double margin;  /* the least that one must go to put them there; negative if they are joined by
                       the wrong diagonal */
    int site;       /* the movable one that has least far to go */
    vf_vec2 escape; /* its move that gains a unit of margin */
} vf_tie;

/* The sites run anticlockwise, and the first and third are neighbours. In any other order, the
 * size of the margin still holds. `movable` has a bit for each. */
vf_tie vf_tie_among(const vf_vec2 site[4], unsigned movable);

static inline vf_tie vf_tie_of(const vf_vec2 site[4]) {
    return vf_tie_among(site, 0xF);
}

#endif
