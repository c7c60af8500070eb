/* Relaxing: moving a local fit's free sites until their cells clear its walls. It is damped
 * Gauss-Newton on the squares of what the margins lack. */
#ifndef VF_THIN_RELAX_H
#define VF_THIN_RELAX_H

#include "core/refine/thin/margins.h"

typedef struct vf_relax_rules {
    double least_margin; /* in T: what every margin needs in the end */
    int most_steps;
    double least_gain; /* it gives up when two steps take less than this share off the loss */
} vf_relax_rules;

/* Room to work in. */
typedef struct vf_relaxer {
    vf_margins margins[2];
    double matrix[2 * VF_MOST_FREE][2 * VF_MOST_FREE];
} vf_relaxer;

/* Returns whether the margins are met. The sites stay where it left them, either way. */
bool vf_relax(vf_relaxer *relaxer, const vf_relax_rules *rules, vf_local_fit *local);

#endif
