/* The state of one division into areas. homes.c gives each point its polygon, divides.c divides the
 * polygons, and areas.c leads. */
#ifndef VF_AREAS_DIVIDER_H
#define VF_AREAS_DIVIDER_H

#include "core/areas/areas.h"
#include "core/graph/linework/linework.h"

/* The finder: the label that labelled linework gives a place. It adds up the changes of label on
 * the way from the last place that it was asked about, so it is quick for places near each other,
 * and needs no outside. */
typedef struct vf_finder {
    const vf_linework *linework;
    vf_box_tree tree; /* over the shadows of the links that there were at the start */
    double rounding;  /* of the coordinates */
    vf_vec3 last;     /* on no link */
    int32_t last_label;
} vf_finder;

/* Links may be added to the linework later, and are ignored. Free it after a failure too. */
bool vf_finder_build(vf_run *run, const vf_linework *linework, vf_finder *finder);
void vf_finder_free(vf_finder *finder);

/* On a link, it is the label of either side. */
int32_t vf_finder_label(vf_finder *finder, vf_vec3 place);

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
bool vf_add_divides(vf_divider *divider);

#endif
