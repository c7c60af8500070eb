/* Conditioning: spending the tolerance on borders and lines that are cheap to follow. Whatever lies
 * close together is joined, or for a mesh moved apart, so that an accident of the drawing does not
 * set the number of sites. docs/internals/graph.md has the rules. */
#ifndef VF_GRAPH_CONDITION_CONDITION_H
#define VF_GRAPH_CONDITION_CONDITION_H

#include "core/graph/node/node.h"

typedef struct vf_conditions {
    /* The size that a mesh asks for at a place with these labels round it. NULL for a fit. */
    double (*size_at)(const void *context, vf_vec2 place, int32_t left, int32_t right);
    const void *context;
    /* For a mesh it may be 0: it is then a share of the size, and every zone stays whole. */
    double tolerance;
    double exact;          /* what the cells are held to */
    const vf_vec2 *points; /* that should stay on their side of every link */
    size_t point_count;
} vf_conditions;

/* Both take noded and labelled linework, and leave it so. `snap` joins what only rounding keeps
 * apart, and counts the repairs. A mesh is on the plane. */
bool vf_condition_for_mesh(vf_run *run, vf_linework *linework, const vf_source *source,
                           const vf_conditions *conditions, const vf_snap_rules *snap);

/* Unless it `simplifies`, a layer changes only at its near misses, or if it is full of them. */
bool vf_condition_for_fit(vf_run *run, vf_linework *linework, const vf_source *source,
                          double tolerance, bool simplifies, const vf_snap_rules *snap);

/* ---- straighten.c ---- */

typedef struct vf_straighten_rules {
    double step;   /* how far a chain may move */
    double budget; /* and how much its links may have spent afterwards */
    bool free;     /* whether new vertices may lie beside the old ones */
    bool keep_outside;
    const vf_snap_rules *snap; /* whose repairs count the rings that close; may be NULL */
    double least_saving;       /* unless this share of the links goes, nothing changes */
} vf_straighten_rules;

/* The linework must be labelled. New links are dirty: they may cross others. */
bool vf_linework_straighten(vf_run *run, vf_linework *linework, const vf_straighten_rules *rules);

/* ---- lost_ground.c ---- */

/* Gives each polygon a narrow strip along those of its outer borders in `original` that lie outside
 * the labelled linework and not within the tolerance of it. `original` is the source's merged
 * linework on the same surface. */
bool vf_linework_restore_ground(vf_run *run, vf_linework *linework, const vf_linework *original,
                                double tolerance, const vf_snap_rules *snap,
                                const vf_label_rules *label);

#endif
