/* Gives thin faces to a neighbour. */
#ifndef VF_GRAPH_SIMPLIFY_SLIVERS_H
#define VF_GRAPH_SIMPLIFY_SLIVERS_H

#include "core/graph/linework/label.h"
#include "core/graph/simplify/band.h"

typedef struct vf_sliver_rules {
    double island_width; /* the band for a face that has one label all around it */
    double width;        /* and for any other */
    vf_label_rules label;
    vf_repairs *repairs; /* may be NULL */
} vf_sliver_rules;

/* Labels a noded net like vf_linework_label, but gives each face that lies in a neighbour's band to
 * that neighbour. With drop_outside, no face goes to the outside. */
bool vf_linework_close_slivers(vf_band *band, vf_linework *net, const vf_sliver_rules *rules);

#endif
