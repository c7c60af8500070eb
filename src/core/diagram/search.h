/* Searches in a diagram: the cell of a place, and the cells along a segment. They step from
 * neighbour to neighbour, so they need no tree. */
#ifndef VF_DIAGRAM_SEARCH_H
#define VF_DIAGRAM_SEARCH_H

#include "core/diagram/diagram.h"

/* The last step of vf_diagram_build. */
bool vf_index_hubs(vf_run *run, vf_diagram *d);

/* A cell whose site is near `xy`, to start a search from. */
int32_t vf_cell_near(const vf_diagram *d, vf_vec2 xy);
/* The same for a place's key on the curve, given the answer for a lower key. */
int32_t vf_cell_with_key(const vf_diagram *d, uint32_t key, int32_t first);

/* The cell that holds `place`. The nearer `start` is, the quicker. */
int32_t vf_cell_at(const vf_diagram *d, vf_vec3 place, int32_t start);

/* How far `place` is from the bisector with `neighbour`; negative on the neighbour's side. */
double vf_clearance(const vf_diagram *d, int32_t cell, int32_t neighbour, vf_vec3 place);

/* The neighbour with the least clearance, or VF_OPEN if there is none. Of a hub's, only those
 * that lie in the direction of `place` are tried. */
int32_t vf_closest_neighbour(const vf_diagram *d, int32_t cell, vf_vec3 place);

/* The part of the segment start + t * step, 0 <= t <= 1, that lies in one cell. */
typedef struct vf_walk {
    vf_vec3 start, step;
    int32_t cell;
    double from, to;
    int32_t next; /* the cell after it, or VF_OPEN at the segment's end */
} vf_walk;

/* `cell` holds `start`. */
vf_walk vf_walk_begin(const vf_diagram *d, vf_vec3 start, vf_vec3 end, int32_t cell);
/* Moves on to the next cell; false at the segment's end. */
bool vf_walk_on(const vf_diagram *d, vf_walk *walk);

static inline vf_vec3 vf_walk_point(const vf_walk *walk, double t) {
    return vf_add3(walk->start, vf_scale3(walk->step, t));
}

#endif
