/* The connected components of a growing graph and then, once it is connected, its blocks: the
 * largest pieces that no one vertex's removal would split. */
#ifndef VF_GENERATE_BLOCKS_H
#define VF_GENERATE_BLOCKS_H

#include "generate/drawing.h"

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

int32_t vf_blocks_leader(vf_blocks *blocks, int32_t vertex);
bool vf_blocks_together(vf_blocks *blocks, vf_chord ends);
void vf_blocks_add(vf_blocks *blocks, vf_chord edge);

#endif
