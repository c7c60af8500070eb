/* The verifier of Thiessen areas. They must be valid polygons that tile each zone, and
 *
 *     every location in an area lies within T of one whose nearest feature is that area's.
 *
 * A null area stands for the locations that no feature reaches. */
#ifndef VF_VERIFY_VERIFY_THIESSEN_H
#define VF_VERIFY_VERIFY_THIESSEN_H

#include "core/model/thiessen.h"

typedef enum vf_flaw {
    VF_FLAW_NONE,
    VF_FLAW_INVALID,    /* an area is no valid polygon */
    VF_FLAW_TILING,     /* areas gape, overlap, or pass their zone's border */
    VF_FLAW_MEMBER,     /* a feature counts in a zone that it is not in, or the reverse */
    VF_FLAW_NOT_NEAREST /* a location is too far from its feature's true ground */
} vf_flaw;

typedef struct vf_thiessen_verdict {
    vf_flaw flaw; /* the first, whatever the number of threads */
    vf_pair owner;
    vf_vec2 where;
} vf_thiessen_verdict;

/* False only if the run fails. */
bool vf_verify_thiessen(vf_run *run, const vf_thiessen_task *task, const vf_thiessen *areas,
                        vf_thiessen_verdict *verdict);

#endif
