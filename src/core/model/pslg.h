/* The half-edge planar straight-line graph that the solvers fit.
 *
 * Edge e has the half-edges 2e and 2e + 1, so a half-edge's twin is h ^ 1. Edges meet only at
 * their ends, no two join the same vertices, and every vertex has an edge. On the sphere,
 * vertices are degrees, edges are great-circle arcs of at most 10 degrees, and the antimeridian
 * and the poles are places like any other. */
#ifndef VF_MODEL_PSLG_H
#define VF_MODEL_PSLG_H

#include <stdint.h>
#include <stdlib.h>

#include "core/geom/vec.h"
#include "core/model/settings.h"
#include "core/model/shapes.h"

/* The partition: the source's polygons as links that meet only at their ends, with overlaps given
 * to their owners, before a large tolerance simplifies them. Thinning judges sites against it. */
typedef struct vf_partition_link {
    int32_t from, to;
    int32_t left, right; /* two different labels */
    double spent;        /* how far it may lie from the source */
} vf_partition_link;

/* On the sphere, points are unit vectors, links are great-circle arcs and lengths are radians. */
typedef struct vf_partition {
    int32_t point_count, link_count;
    vf_vec3 *point;
    vf_partition_link *link;
} vf_partition;

static inline void vf_partition_free(vf_partition *partition) {
    free(partition->point);
    free(partition->link);
    *partition = (vf_partition){0};
}

typedef struct vf_pslg {
    vf_metric metric;
    int32_t vertex_count, edge_count, face_count;
    vf_vec2 *vertex;
    int32_t *origin;       /* per half-edge: the vertex that it leaves */
    int32_t *next;         /* per half-edge: the next one around the face on its left */
    int32_t *face;         /* per half-edge: the face on its left; a face includes its holes */
    int32_t *face_feature; /* per face: the feature's index, or VF_NO_FEATURE */
    int32_t *edge_feature; /* per edge: the line that it came from; NULL for polygons */
    int32_t *edge_line;    /* per edge: the first extra line along it, or -1; NULL without any */
    /* All of them, in the graph of a mesh: line_of[line_start[e]] up to that of the next edge. */
    int32_t *line_start, *line_of;
    double *slack; /* per edge: what is left of T after snapping and simplifying, > 0 */
    /* What it was simplified from; empty for lines and for a fine T. */
    vf_partition partition;
} vf_pslg;

/* The next half-edge, clockwise, that leaves the same vertex. */
static inline int32_t vf_pslg_rotate(const vf_pslg *graph, int32_t half_edge) {
    return graph->next[half_edge ^ 1];
}

void vf_pslg_free(vf_pslg *graph);

#endif
