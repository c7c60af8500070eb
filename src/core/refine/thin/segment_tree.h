/* A static tree over segments in space, which finds those near a box or in a region. Its leaves are
 * runs of segments that follow on from each other, and a search gives whole runs. The box tree
 * knows neither a third axis, which the sphere needs here, nor regions.
 *
 *     vf_segment_search search;
 *     vf_segment_search_in(&search, &tree, areas, count, growth);
 *     while (vf_segment_search_next(&search))
 *         for (int32_t i = search.run.first; i < search.run.end; i++)
 *             ...
 */
#ifndef VF_THIN_SEGMENT_TREE_H
#define VF_THIN_SEGMENT_TREE_H

#include <stdint.h>

#include "core/base/run.h"
#include "core/refine/thin/region.h"

typedef struct vf_segment_run {
    int32_t first, end;
} vf_segment_run;

/* Nodes are in depth-first order, so a search needs no stack. */
typedef struct vf_segment_node {
    vf_block block;
    int32_t after;      /* the first node that is not below this one */
    vf_segment_run run; /* empty unless it is a leaf */
} vf_segment_node;

typedef struct vf_segment_tree {
    int32_t node_count;
    vf_segment_node *node;
} vf_segment_tree;

/* Each item is `size` bytes long and begins with a vf_segment. Free `node` after a failure too. */
bool vf_segment_tree_build(vf_run *run, const void *items, size_t size, size_t count,
                           vf_segment_tree *tree);

/* What is in both the block and the region. */
typedef struct vf_search_area {
    const vf_convex_region *region;
    vf_block block;
} vf_search_area;

typedef struct vf_segment_search {
    const vf_segment_tree *tree;
    const vf_search_area *area;
    int area_count; /* up to 32; with none, the block alone decides */
    vf_block block; /* round all of them */
    double growth;
    int32_t next;
    int32_t visited; /* nodes so far: a measure of the work */
    vf_segment_run run;
    uint32_t met; /* a bit for each area that the run may meet */
} vf_segment_search;

/* Finds what is in any of the areas, once their regions' bounds are moved out by `growth`. */
void vf_segment_search_in(vf_segment_search *search, const vf_segment_tree *tree,
                          const vf_search_area *area, int count, double growth);
void vf_segment_search_near(vf_segment_search *search, const vf_segment_tree *tree,
                            vf_segment segment, double reach);
bool vf_segment_search_next(vf_segment_search *search);

#endif
