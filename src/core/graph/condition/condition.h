/* Conditioning: making borders and lines fit for cells of a given size. Whatever lies closer
 * together than the cells can follow is joined, or else moved apart, so that an accident of the
 * drawing does not set the size of the mesh. docs/graph.md has the rules. */
#ifndef VF_GRAPH_CONDITION_CONDITION_H
#define VF_GRAPH_CONDITION_CONDITION_H

#include "core/graph/node/node.h"

typedef struct vf_conditions {
    /* The size that is asked for at a place with these labels round it. */
    double (*size_at)(const void *context, vf_vec2 place, int32_t left, int32_t right);
    const void *context;
    /* The one that was given. With 0 it is a share of the size, and every zone stays whole. */
    double tolerance;
    double exact;          /* what the cells are held to */
    const vf_vec2 *points; /* that should stay on their side of every link */
    size_t point_count;
} vf_conditions;

/* Takes noded and labelled linework on the plane, and leaves it so. `snap` joins what only rounding
 * keeps apart. */
bool vf_linework_condition(vf_run *run, vf_linework *linework, const vf_source *source,
                           const vf_conditions *conditions, const vf_snap_rules *snap);

#endif
