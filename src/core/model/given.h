/* What is settled before a fit starts: sites that it must work round, and the scale of the layer
 * that its graph is a part of. Kept points, reused sites and tiles are all cases of this. */
#ifndef VF_MODEL_GIVEN_H
#define VF_MODEL_GIVEN_H

#include <stdbool.h>
#include <stddef.h>

#include "core/geom/vec.h"

/* Finishing moves sites, so the discs of given ones may be this many times the largest radius. */
#define VF_MATCHED_RADIUS 1.1

/* All zeros for nothing. The solver never moves a given site, and labels it by the face that it
 * lies in. Of sites that coincide, only the first comes back.
 *
 * A fixed site is always in the fit, unless it lies on an edge or too near one to be guarded round.
 * An offered site is also dropped where it stands in the way of an edge that it does not guard. */
typedef struct vf_given {
    const vf_vec2 *xy; /* borrowed; the fixed sites, then the offered ones */
    size_t count, fixed_count;
    bool are_points;       /* the fixed sites are kept points, and cuts divide their areas */
    double scale;          /* the whole layer's largest |coordinate|; 0 for the graph's own */
    double largest_radius; /* of any new disc; 0 for no limit */
    /* Only for a graph that is a tile of a layer, and so has no whole faces; else NULL. Per edge:
     * another tile answers for it, so it is left alone even if the given sites do not guard it. */
    const bool *is_foreign;
    double share; /* of the layer's edges that are to be fitted; 0 for all */
} vf_given;

/* Whether the fit has to work round what is given, and cannot start afresh. */
static inline bool vf_has_given(const vf_given *given) {
    return given->count > 0 || given->is_foreign;
}

#endif
