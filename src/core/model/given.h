/* What is settled before a fit starts: sites that it must work round, and edges that it need not
 * guard. Kept points, old sites and tiles are cases of this, and a fresh fit is the one that is all
 * zeros. */
#ifndef VF_MODEL_GIVEN_H
#define VF_MODEL_GIVEN_H

#include <stdbool.h>
#include <stddef.h>

#include "core/geom/vec.h"

/* The solver never moves a given site, and labels it by the face that it lies in. Of sites that
 * coincide, only the first comes back. They come in three kinds, in this order:
 *
 * - A fixed site is in the fit, unless it lies on an edge or too near one to be guarded round.
 * - A busy site guards edges that the graph does not have, so it stays likewise. But it stands
 *   clear of the edges to be fitted, and so asks for no more search.
 * - An offered site also goes where it is in the way of an edge that it does not guard. */
typedef struct vf_given {
    const vf_vec2 *xy; /* borrowed */
    size_t count, fixed_count, busy_count;
    /* Per edge: it may stay unguarded if the given sites do not guard it. NULL if none may. */
    const bool *is_optional;
} vf_given;

#endif
