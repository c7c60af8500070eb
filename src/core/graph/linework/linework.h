/* Linework: the source's borders as loose links with a label on each side. It is the form in
 * which the graph is snapped, noded and simplified.
 *
 * A link adds one to the winding number of the label on its left and takes one from that on its
 * right. Moving links by at most d changes winding numbers only within d of where they were, so
 * labels that are read from winding numbers keep the promise whatever crosses on the way. */
#ifndef VF_GRAPH_LINEWORK_LINEWORK_H
#define VF_GRAPH_LINEWORK_LINEWORK_H

#include "core/graph/linework/line_sets.h"
#include "core/graph/linework/surface.h"
#include "core/model/pslg.h"
#include "core/model/repairs.h"
#include "core/model/source.h"

/* Half-edges must fit 32 bits. */
#define VF_MAX_LINKS (INT32_MAX / 4)

/* On both sides of a link that only divides a face. */
#define VF_FENCE (-2)

typedef struct vf_link {
    int32_t from, to;
    int32_t left, right; /* features or VF_NO_FEATURE; a line has its own on both sides */
    double spent;        /* how far it may lie from the input that it stands for */
    bool dirty;          /* not yet compared with the links around it */
    bool is_firm;        /* it bounds a thin wall of a mesh */
    int32_t extra_line;  /* the set of those that run along it: with one, 1 + its index */
} vf_link;

typedef VF_LIST(vf_link) vf_links;
typedef VF_LIST(vf_vec3) vf_vec3_list;

typedef struct vf_linework {
    vf_surface surface;
    bool lines;           /* the source is lines */
    bool has_extra_lines; /* their links stay, even with one label on both sides */
    vf_line_sets line_sets;
    vf_vec3_list points;
    vf_links links;
    int64_t changes;        /* grows whenever links are split or merged */
    double cancelled_spent; /* the most that a link had spent when another cancelled it */
    vf_vec3 landmark;       /* a place that no link comes near */
    int32_t landmark_label;
} vf_linework;

static inline vf_link vf_link_reversed(vf_link link) {
    vf_link reversed = link;
    reversed.from = link.to;
    reversed.to = link.from;
    reversed.left = link.right;
    reversed.right = link.left;
    return reversed;
}

static inline bool vf_link_has(const vf_link *link, int32_t label) {
    return link->left == label || link->right == label;
}

/* After a merge: the end of the bundle of links that join the same points as link `first`. */
static inline size_t vf_bundle_end(const vf_linework *linework, size_t first) {
    const vf_link *link = linework->links.at;
    size_t end = first + 1;
    while (end < linework->links.count && link[end].from == link[first].from &&
           link[end].to == link[first].to)
        end++;
    return end;
}

/* One link for each segment of the shapes, on the plane. */
bool vf_linework_load(vf_run *run, const vf_source *source, vf_linework *linework);
bool vf_linework_add_polygons(vf_run *run, const vorofit_shapes *polygons, vf_linework *linework);

/* Adds a link for each segment of the extra lines, which winds round nothing. */
bool vf_linework_add_lines(vf_run *run, const vorofit_shapes *lines, vf_linework *linework);

/* Ends the last `count` links on the very point that they start from. A copy of that point could
 * snap to another neighbour, which would leave the ring open and its winding numbers wrong. */
void vf_linework_close_ring(vf_linework *linework, size_t count);

/* Sorts the links by their ends, the lower first, and cancels what coincident ones have in
 * common. More than one stays in a bundle only where polygons overlap. */
bool vf_linework_merge(vf_run *run, vf_linework *linework);

/* The number of bundles at each point; the caller frees it. */
int32_t *vf_linework_degrees(vf_run *run, const vf_linework *linework);

/* A tree of the shadows of the links. */
bool vf_linework_index(vf_run *run, const vf_linework *linework, vf_box_tree *tree);

double vf_linework_most_spent(const vf_linework *linework);
void vf_linework_free(vf_linework *linework);

#endif
