/* The check and repair of invalid polygons. The promise needs each polygon to have a clear
 * inside. */
#ifndef VF_GRAPH_REPAIR_VALID_H
#define VF_GRAPH_REPAIR_VALID_H

#include "core/geom/geos.h"
#include "core/model/settings.h"

typedef struct vf_validity {
    bool repaired;
    vf_vec2 where; /* the fault, if there was one */
} vf_validity;

/* Takes the parts from `first_part` on as the feature called `id`, and replaces them if they are
 * not a valid multipolygon. Either way they end up with the interior on their left. */
bool vf_make_valid(vf_geos *geos, const vf_settings *settings, long long id, vf_rings *rings,
                   size_t first_part, vf_validity *validity);

/* Whether the rings are a feature that this would only orient, as far as can be told quickly. */
bool vf_is_plainly_valid(vf_geos *geos, const vf_rings *rings);

#endif
