/* Wedges: two links that leave a point at a tiny angle, as where hairlines cross. The part of one
 * that is under twice the tolerance wide needs no sites, and would take the most. */
#ifndef VF_GRAPH_NODE_WEDGES_H
#define VF_GRAPH_NODE_WEDGES_H

#include "core/graph/linework/linework.h"

/* Zips the tip of each wedge that is sharper than `angle` into one stem, which opens through a
 * short funnel. No link then has spent more than `budget`. The linework must be labelled, and on
 * the plane. If its count of changes grows, it has to be noded and labelled again. With
 * `keep_outside`, no bank moves that would give ground to the outside. */
bool vf_linework_zip_wedges(vf_run *run, vf_linework *linework, double angle, double budget,
                            bool keep_outside);

#endif
