/* Narrows: specks and hairlines of the source. They crowd the sites so that other programs get
 * the diagram wrong, so a robust fit closes them, there and nowhere else. */
#ifndef VF_GRAPH_NODE_NARROWS_H
#define VF_GRAPH_NODE_NARROWS_H

#include "core/graph/linework/label.h"

typedef struct vf_narrows {
    const vf_box_tree
        *places;  /* only links that pass through these boxes are touched; NULL for all */
    double reach; /* what is nearer than this is joined */
} vf_narrows;

/* The linework must be labelled, and on the plane. The moves are not charged to the tolerance:
 * whoever asks for them has to measure the one that holds. */
bool vf_linework_close_narrows(vf_run *run, vf_linework *linework, vf_narrows narrows,
                               const vf_label_rules *rules, vf_repairs *repairs);

#endif
