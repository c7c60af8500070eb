/* Simplifying: spending a large tolerance on fewer edges, since every edge costs sites.
 * docs/graph.md lists the steps. */
#ifndef VF_GRAPH_SIMPLIFY_SIMPLIFY_H
#define VF_GRAPH_SIMPLIFY_SIMPLIFY_H

#include "core/graph/linework/label.h"
#include "core/graph/linework/linework.h"
#include "core/graph/node/node.h"
#include "core/graph/simplify/band.h"

/* Takes noded and labelled linework and leaves it so. `noise` is a length that rounding stays
 * below. `partition` gets the polygons as they were; free it after a failure too. */
bool vf_linework_simplify(vf_run *run, vf_linework *linework, double tolerance, double noise,
                          const vf_label_rules *rules, vf_partition *partition);

/* ---- straighten.c ---- */

typedef struct vf_straighten_rules {
    double step;   /* how far a chain may move */
    double budget; /* and how much its links may have spent afterwards */
    bool free;     /* whether new vertices may lie beside the old ones */
    bool keep_outside;
} vf_straighten_rules;

/* The linework must be labelled. New links are dirty: they may cross others. */
bool vf_linework_straighten(vf_run *run, vf_linework *linework, const vf_straighten_rules *rules);

/* ---- gaps.c ---- */

/* Adds fences: links across the places where two chains run side by side within `width`. They
 * cut the gap between the chains into thin faces. */
bool vf_linework_fence_gaps(vf_run *run, vf_linework *linework, double width);

/* Moves each junction onto an earlier one within `reach`, if its links stay within `budget`. */
bool vf_linework_join_junctions(vf_run *run, vf_linework *linework, double reach, double budget,
                                bool keep_outside);

/* ---- slivers.c ---- */

typedef struct vf_sliver_rules {
    double island_width; /* the band for a face that has one label all around it */
    double width;        /* and for any other */
    vf_label_rules label;
    vf_repairs *repairs; /* may be NULL */
} vf_sliver_rules;

/* Labels noded linework like vf_linework_label, but gives each face that lies in a neighbour's band
 * to that neighbour. With drop_outside, no face goes to the outside. */
bool vf_linework_close_slivers(vf_band *band, vf_linework *linework, const vf_sliver_rules *rules);

/* ---- trim.c ---- */

/* The linework must be labelled. New links are dirty, and have spent `width`. */
bool vf_linework_trim(vf_band *band, vf_linework *linework, double width, bool keep_outside);

/* ---- contract.c ---- */

/* Only links that simplification has already moved are shrunk, so the junctions of a Voronoi
 * diagram or a grid stay. The linework must be labelled, and is left to be noded. */
bool vf_linework_contract(vf_band *band, vf_linework *linework, double width, bool keep_outside);

/* ---- tidy.c ---- */

/* Does nothing unless many links have already spent much of the snapping's budget, which it keeps
 * within too. The linework must be labelled, and is so afterwards. */
bool vf_linework_tidy(vf_run *run, vf_linework *linework, const vf_snap_rules *snap,
                      const vf_label_rules *label);

/* ---- lost_ground.c ---- */

/* Gives each polygon a narrow strip along those of its outer borders in `original` that lie outside
 * the labelled linework and not within the tolerance of it. `original` is the source's merged
 * linework on the same surface. */
bool vf_linework_restore_ground(vf_run *run, vf_linework *linework, const vf_linework *original,
                                double tolerance, const vf_snap_rules *snap,
                                const vf_label_rules *label);

#endif
