/* Snapping and noding: joining what is nearly one point, and splitting links until they meet
 * only at their ends. Real layers have borders that cross or just miss each other, and faces
 * need neither to happen. */
#ifndef VF_GRAPH_NODE_NODE_H
#define VF_GRAPH_NODE_NODE_H

#include "core/geom/strip_tree.h"
#include "core/graph/linework/label.h"
#include "core/graph/linework/linework.h"

typedef struct vf_snap_rules {
    double reach;  /* what is nearer than this is joined */
    double budget; /* the reach shrinks for a link that has spent nearly this much */
    const vf_settings *settings;
    vf_repairs *repairs; /* NULL when what is joined is no fault of the input */
} vf_snap_rules;

/* Merges the linework and splits its links until none crosses another, no two points are within
 * reach, and no point is within 0.86 of the reach of a link that does not end there. Points never
 * move but onto an earlier one. Only dirty links, and those that move, are suspected. */
bool vf_linework_node(vf_run *run, vf_linework *linework, const vf_snap_rules *rules);

/* The same for linework that has been noded before, but a point with no dirty link stays as it is.
 */
bool vf_linework_node_dirty(vf_run *run, vf_linework *linework, const vf_snap_rules *rules);

/* ---- pairs.c ---- */

/* Calls `visit` for the first links of every two bundles of merged linework, one of them dirty,
 * that cross or where an end of one, not shared, lies within `reach` of the other. Other pairs come
 * too, and those that share an end may come twice. */
bool vf_linework_pairs(const vf_linework *linework, double reach, vf_pairing pairing);

/* ---- geos_route.c ---- */

/* Replaces freshly loaded planar linework by the rings of its faces and the pieces of its lines.
 * They cross nowhere and no two faces overlap, but equal points are yet to be snapped. */
bool vf_linework_node_by_geos(vf_run *run, vf_linework *linework, double tolerance,
                              const vf_label_rules *rules);

/* ---- to_sphere.c ---- */

/* Turns labelled linework in degrees into arcs that follow its links within a small part of
 * *tolerance, in radians. The antimeridian and the poles then need only noding. The tolerance is
 * lowered if no landmark can be found that far from every link. */
bool vf_linework_to_sphere(vf_run *run, vf_linework *linework, const vf_settings *settings,
                           double *tolerance);

/* ---- near_misses.c ---- */

typedef struct vf_near_miss {
    int32_t point, link;
    int32_t label; /* the link's, on the point's side */
    double part;   /* of the link, up to the place that is nearest to the point */
    double gap;
    double length; /* of the channel that starts here: how far a link from the point stays near */
} vf_near_miss;

typedef VF_LIST(vf_near_miss) vf_near_misses;

/* Lists those with a gap under `reach`, each once, the longest channels first. The linework must be
 * labelled. */
bool vf_linework_near_misses(vf_run *run, vf_linework *linework, double reach,
                             vf_near_misses *misses);

/* ---- wedges.c ---- */

/* Zips the tip of each wedge that is sharper than `angle` into one stem, which opens through a
 * short funnel. No link then has spent more than `budget`. The linework must be labelled, and on
 * the plane. If its count of changes grows, it has to be noded and labelled again. With
 * `keep_outside`, no bank moves that would give ground to the outside. */
bool vf_linework_zip_wedges(vf_run *run, vf_linework *linework, double angle, double budget,
                            bool keep_outside);

/* ---- narrows.c ---- */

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
