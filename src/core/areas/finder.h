/* The finder: the label that labelled linework gives a place. It adds up the changes of label on
 * the way from the last place that it was asked about, so it is quick for places near each other,
 * and needs no outside. */
#ifndef VF_AREAS_FINDER_H
#define VF_AREAS_FINDER_H

#include "core/graph/linework/linework.h"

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

#endif
