/* Hardening: moving and dropping sites on the plane until programs that compute in doubles get
 * their diagram right. It knows nothing of the boundaries, so the verifier must judge the result.
 */
#ifndef VF_REFINE_HARDEN_H
#define VF_REFINE_HARDEN_H

#include "core/base/memory.h"
#include "core/diagram/diagram.h"
#include "core/geom/box.h"
#include "core/model/sites.h"

typedef VF_LIST(vf_vec2) vf_places;

typedef struct vf_hardening {
    size_t removed, moves;
    size_t left; /* the places that are still fragile */
} vf_hardening;

/* What to keep between sites within these bounds, for Qhull to see them all with room to spare. */
double vf_ample_spacing(vf_box bounds);

/* Parts the sites that lie on one circle. With `thin`, first removes those that Qhull may lose.
 * Appends to `troubled` where it found either. Fixed sites stay as they are, and other given ones
 * give way only where no new one can. One that has moved is no longer given. */
bool vf_harden(vf_run *run, bool thin, vf_sites *sites, vf_hardening *done, vf_places *troubled);

/* The most by which a cell's site is anywhere nearer than all the others, in squared distance.
 * That is how far it stands out of their hull once all are lifted to a paraboloid, as Qhull does.
 * Any lead from `enough` up may be given as `enough`. */
double vf_cell_lead(const vf_diagram *d, int32_t cell, double enough);

#endif
