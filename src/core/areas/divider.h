/* The state of one division into areas. homes.c gives each point its polygon, cuts.c cuts the
 * polygons, and areas.c leads. */
#ifndef VF_AREAS_DIVIDER_H
#define VF_AREAS_DIVIDER_H

#include "core/areas/areas.h"
#include "core/areas/finder.h"

typedef struct vf_divider {
    vf_run *run;
    const vf_source *source;
    const vf_settings *settings;
    vf_areas *areas;
    vf_linework *linework;
    vf_finder finder;
    double reach; /* of the snapping that follows, in the linework's units */
} vf_divider;

/* Fills the areas' homes, members and fixed points. */
bool vf_find_homes(vf_divider *divider);

/* Adds a fence along each border of a polygon's diagram, as far as it lies in that polygon. */
bool vf_add_cuts(vf_divider *divider);

#endif
