/* Walls: the promise, put as segments that cells may not touch.
 *
 * A label's walls run round its ground at just under T. A cell is convex and holds its site. So if
 * the site is inside its label's walls and the cell meets none of them, every place in the cell is
 * within T of that label, and no hole has been swallowed. */
#ifndef VF_THIN_WALL_H
#define VF_THIN_WALL_H

#include "core/base/memory.h"
#include "core/refine/thin/region.h"

#define VF_NO_LABEL (-2) /* no site has it: the outside is -1 */

typedef enum vf_wall_kind {
    VF_WALL_OF_LABEL, /* no cell of `label` may meet it */
    VF_WALL_OF_AREA,  /* no cell of the area of the kept point `label` may */
    VF_WALL_SHORE,    /* only cells of `label` and `guest` may */
    VF_WALL_LINE,     /* it may run no deeper than `give` in any cell */
    VF_WALL_GATE      /* no cell may meet both its rails, which run at `give` on either side */
} vf_wall_kind;

typedef struct vf_wall {
    vf_segment segment;
    int32_t label, guest;
    float give; /* in T */
    vf_wall_kind kind;
} vf_wall;

/* What a site stands for: a polygon, and in it the area of a kept point. Either may be -1. */
typedef struct vf_site_names {
    int32_t label, area;
} vf_site_names;

typedef VF_LIST(vf_wall) vf_wall_list;

/* What walls are measured in. Lengths are radians on the sphere. */
typedef struct vf_wall_scale {
    bool sphere;
    double tolerance; /* T */
    double width;     /* how far from the source a wall may stand */
} vf_wall_scale;

static inline bool vf_same_names(vf_site_names a, vf_site_names b) {
    return a.label == b.label && a.area == b.area;
}

static inline bool vf_walls_are_alike(const vf_wall *a, const vf_wall *b) {
    return (a->kind == b->kind) & (a->label == b->label) & (a->guest == b->guest);
}

static inline bool vf_wall_is_for_lines(const vf_wall *wall) {
    return wall->kind >= VF_WALL_LINE;
}

static inline bool vf_wall_concerns(const vf_wall *wall, vf_site_names site) {
    return wall->kind == VF_WALL_OF_LABEL  ? site.label == wall->label
           : wall->kind == VF_WALL_OF_AREA ? site.area == wall->label
                                           : site.label != wall->label && site.label != wall->guest;
}

/* `side` is 1 for the left rail and -1 for the right. */
static inline vf_segment vf_gate_rail(const vf_wall *gate, const vf_wall_scale *scale, int side) {
    vf_vec3 shift = vf_scale3(vf_left_on_surface(scale->sphere, gate->segment),
                              side * scale->tolerance * gate->give);
    return (vf_segment){vf_add3(gate->segment.a, shift), vf_add3(gate->segment.b, shift)};
}

#endif
