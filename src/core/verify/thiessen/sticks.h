/* The features' edges as straight sticks in space, and trees of them. On the sphere they are so
 * short that the straight distance to them ranks features as that on the ground does. */
#ifndef VF_VERIFY_THIESSEN_STICKS_H
#define VF_VERIFY_THIESSEN_STICKS_H

#include "core/model/thiessen.h"

typedef struct vf_stick_node {
    vf_vec3 low, high;
    int32_t feature; /* that all its sticks have, or -1 */
} vf_stick_node;

/* Starts zeroed. Node n has the children 2n and 2n + 1, each with half of its items. */
typedef struct vf_stick_tree {
    VF_LIST(int32_t) items;
    vf_stick_node *node;
} vf_stick_tree;

/* Stick s runs from point s to point s + 1. Starts zeroed; free it after a failure too. */
typedef struct vf_sticks {
    VF_LIST(vf_vec3) points;
    VF_LIST(int32_t) feature; /* per point: that of its stick, or -1 if it starts none */
    int32_t *first;           /* per feature, and one more: its first point */
    vf_stick_tree **own;      /* per feature; NULL for one with few sticks */
    size_t feature_count;
} vf_sticks;

/* On the sphere, they follow the edges within `stray`, in radians. */
bool vf_sticks_build(vf_run *run, const vorofit_shapes *features, vf_metric metric, double stray,
                     vf_sticks *sticks);
void vf_sticks_free(vf_sticks *sticks);

/* How far, in radians, an edge in degrees may be from the stick between its ends. */
double vf_stick_stray(vf_vec2 a, vf_vec2 b);

/* Add features to a tree, then build it. */
bool vf_stick_tree_add(vf_run *run, const vf_sticks *sticks, int32_t feature, vf_stick_tree *tree);
bool vf_stick_tree_build(vf_run *run, const vf_sticks *sticks, vf_stick_tree *tree);
void vf_stick_tree_free(vf_stick_tree *tree);

/* The sticks of a tree but for one feature's, or with no tree those of that feature. */
typedef struct vf_stick_set {
    const vf_sticks *sticks;
    const vf_stick_tree *tree;
    int32_t feature;
} vf_stick_set;

typedef struct vf_foot {
    int32_t stick; /* -1 if there is none */
    vf_vec3 place;
    double distance;
} vf_foot;

static inline vf_vec3 vf_nearest_between(vf_vec3 a, vf_vec3 b, vf_vec3 p) {
    vf_vec3 way = vf_sub3(b, a);
    double along = vf_dot3(vf_sub3(p, a), way), square = vf_dot3(way, way);
    return along <= 0 ? a : along >= square ? b : vf_add3(a, vf_scale3(way, along / square));
}

vf_foot vf_foot_on(const vf_sticks *sticks, int32_t stick, vf_vec3 place);
vf_foot vf_nearest_foot(vf_stick_set set, vf_vec3 place);

/* Fills `offsets` with the ways from a place to the starts of a tree's sticks that are within the
 * radius, and counts them. It gives -1 if they are too many. */
#define VF_NEAR_STICKS 128 /* past which a search of the tree is quicker than trying them all */
int vf_sticks_near(vf_stick_set set, vf_vec3 place, double radius, vf_vec3 *offsets);

/* A ball whose centre and arm both change evenly from their first value to their second. */
typedef struct vf_moving_ball {
    vf_vec3 centre[2], arm[2];
    double slack; /* by which a stick may reach into it */
} vf_moving_ball;

bool vf_ball_is_clear(vf_stick_set set, const vf_moving_ball *ball);

#endif
