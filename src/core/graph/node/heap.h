/* Heaps: polygons that overlap so deeply that nearly all their crossings are hidden. They are
 * noded and labelled a few at a time, and only the borders that still show go on to meet those of
 * the next group. */
#ifndef VF_GRAPH_NODE_HEAP_H
#define VF_GRAPH_NODE_HEAP_H

#include "core/graph/node/node.h"

/* Loads the source's borders on the plane, nodes them and labels them, whether they are a heap or
 * not. Both rules must have the same repairs. Free the linework after a failure too. */
bool vf_linework_of_source(vf_run *run, const vf_source *source, const vf_snap_rules *snap,
                           const vf_label_rules *label, vf_linework *linework, bool *is_heap);

/* The same for a source that is known to be a heap. */
bool vf_linework_of_heap(vf_run *run, const vf_source *source, const vf_snap_rules *snap,
                         const vf_label_rules *label, vf_linework *linework);

/* ---- node.c ---- */

/* As vf_linework_node, but if the links meet as often as a heap's, it sets *is_heap and returns
 * false with no error. The linework is then only fit to be freed. */
bool vf_linework_node_unless_heap(vf_run *run, vf_linework *linework, const vf_snap_rules *rules,
                                  bool *is_heap);

#endif
