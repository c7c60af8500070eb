/* A static tree over boxes in the plane: the tree to use, unless the header of another says why
 * this one will not do.
 *
 *     vf_box_search search;
 *     vf_box_search_begin(&search, &tree, box);
 *     for (int32_t item; (item = vf_box_search_next(&search)) >= 0;)
 *         ...
 */
#ifndef VF_GEOM_BOX_TREE_H
#define VF_GEOM_BOX_TREE_H

#include <stdint.h>

#include "core/base/run.h"
#include "core/geom/box.h"

typedef struct vf_box_tree {
    int32_t count;
    int depth;     /* node n has the children 2n and 2n + 1; the leaves start at 1 << depth */
    vf_box *node;  /* the root is node 1 */
    int32_t *item; /* the items in the order of the leaves, which keeps neighbours together */
    vf_box *box;   /* in the same order */
} vf_box_tree;

/* Item i has boxes[i], which must be finite; they are copied. The tree can be freed after a
 * failure too. */
bool vf_box_tree_build(vf_run *run, const vf_box *boxes, int32_t count, vf_box_tree *tree);
void vf_box_tree_free(vf_box_tree *tree);

/* The same, but it frees `boxes`, which is NULL if its allocation failed. */
bool vf_box_tree_take(vf_run *run, vf_box *boxes, size_t count, vf_box_tree *tree);

/* The same for points, whose boxes reach `margin` to each side. */
bool vf_box_tree_of_points(vf_run *run, const vf_vec2 *xy, size_t count, double margin,
                           vf_box_tree *tree);

/* Makes the box at this place in `box` hold another too. */
void vf_box_tree_widen(vf_box_tree *tree, int32_t place, vf_box box);

/* Where a node's items start in `item`, if it is the `index`th of its level. */
static inline int32_t vf_box_tree_start(const vf_box_tree *tree, int level, int64_t index) {
    return (int32_t)((index * tree->count) >> level);
}

/* Any number of searches may run on one tree at once. */
typedef struct vf_box_search {
    const vf_box_tree *tree;
    vf_box box;
    vf_vec2 start, span; /* of a segment, or zero */
    double margin;
    int32_t at, end;
    int pending;
    int32_t stack[32];
} vf_box_search;

/* Finds the items whose boxes meet `box`. */
void vf_box_search_begin(vf_box_search *search, const vf_box_tree *tree, vf_box box);

/* Finds the items whose boxes, widened by `margin`, meet the segment ab. The margin must cover
 * the rounding of the coordinates. */
void vf_box_search_along(vf_box_search *search, const vf_box_tree *tree, vf_vec2 a, vf_vec2 b,
                         double margin);

/* The next item, or -1 at the end. The order depends on the tree alone. */
int32_t vf_box_search_next(vf_box_search *search);

#endif
