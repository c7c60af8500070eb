/* Slivers: faces too thin to matter at the tolerance. Each is given to a neighbour, which spares
 * the many sites that a thin face takes. */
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

/* Labels noded linework like vf_linework_label, but gives each face that lies in a neighbour's band
 * to that neighbour. With drop_outside, no face goes to the outside. */
bool vf_linework_close_slivers(vf_band *band, vf_linework *linework, const vf_sliver_rules *rules);

#endif
