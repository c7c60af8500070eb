/* A drawing: the paper's random tessellation as bare vertices and edges. Its faces are traced
 * last, because edges are added until it is biconnected. */
#ifndef VF_GENERATE_DRAWING_H
#define VF_GENERATE_DRAWING_H

#include "core/base/random.h"
#include "generate/generate.h"
#include "generate/spacing.h"

typedef struct vf_chord {
    int32_t from, to;
} vf_chord;

/* Edges meet only at their ends. */
typedef struct vf_drawing {
    vf_vec2 corner; /* of the rectangle */
    vf_spacing spacing;
    VF_LIST(vf_vec2) vertices;
    VF_LIST(vf_chord) edges;
} vf_drawing;

/* Joins `count` random pairs of the vertices, and cuts those chords where they cross. */
bool vf_draw_chords(vf_run *run, vf_drawing *drawing, int32_t count, vf_random *random,
                    int64_t max_edges);

/* Adds short edges that cross nothing until no vertex's removal would disconnect the graph. What
 * the spacing leaves no way to join is dropped. */
bool vf_make_biconnected(vf_run *run, vf_drawing *drawing);

/* The bounded faces of a biconnected drawing. */
bool vf_trace_faces(vf_run *run, const vf_drawing *drawing, vf_tessellation *tessellation);

/* `what` is "points" or "edges", the option that asks for too many. */
bool vf_refuse_crowding(vf_run *run, const char *what, size_t placed);
bool vf_refuse_edges(vf_run *run, int64_t max_edges);

/* ---- blocks.c ---- */

/* For blocks, each vertex but vertex 0 stands for the edge to its parent in a spanning tree. */
typedef struct vf_blocks {
    int32_t count;   /* of components or blocks */
    int32_t *leader; /* a union-find forest over the vertices */
    int32_t *top;    /* per leader: the block's vertex nearest the root; NULL for components */
    int32_t *depth;
} vf_blocks;

/* Both start from a zeroed or freed struct. */
bool vf_find_components(vf_run *run, const vf_drawing *drawing, vf_blocks *blocks);
bool vf_find_blocks(vf_run *run, const vf_drawing *drawing, vf_blocks *blocks);
void vf_blocks_free(vf_blocks *blocks);

bool vf_blocks_together(vf_blocks *blocks, vf_chord ends);
void vf_blocks_add(vf_blocks *blocks, vf_chord edge);

#endif
