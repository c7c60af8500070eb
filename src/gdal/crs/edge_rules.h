/* What a reader does with edges: those that bend when they are reprojected, and those that span
 * over 180 degrees. All zero is the quiet default: measure the bend, and leave it. */
#ifndef VF_GDAL_CRS_EDGE_RULES_H
#define VF_GDAL_CRS_EDGE_RULES_H

#include "core/options/units.h"

typedef struct vf_edge_rules {
    vf_quantity tolerance; /* follow bent edges within a share of this, if it is not 0 */
    bool on_sphere;        /* a bare tolerance is then in metres */
    bool as_drawn;         /* overrides the tolerance, and adds no vertex but at a seam */
    bool wrapdateline;
    bool announces; /* gives the notices, whose remedies are a fit's flags */
} vf_edge_rules;

#endif
